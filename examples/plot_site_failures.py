"""
Site failures
=============

Colors can be on nodes too. In this made-up radio mesh, the routers in one
square share a power supply. The preserver keeps the hop count from the gateway
to every router that is still up.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_cft

G = nx.random_geometric_graph(110, 0.2, seed=4)
for _, data in G.nodes(data=True):
    x, y = data["pos"]
    data["site"] = f"site {'ABCD'[int(4 * x)]}{int(4 * y) + 1}"

gateway = min(G, key=lambda node: sum(G.nodes[node]["pos"]))
H = nx_cft.cft_distance_preserver(G, gateway, node_color="site")

# %%
# ``without_color`` works with any NetworkX function, so it is easy to confirm.

before, after = (
    nx.shortest_path_length(
        nx_cft.without_color(graph, "site C2", node_color="site"), gateway
    )
    for graph in (G, H)
)
print(f"The same distances to all {len(before)} routers: {before == after}")

fig, ax = plt.subplots(figsize=(7, 7), layout="constrained")
nx_cft.draw_preserver(G, H, sources=gateway, fault="site C2", node_color="site", ax=ax)
ax.add_patch(plt.Rectangle((0.5, 0.25), 0.25, 0.25, color="#FBE9DD", zorder=0))
plt.show()
