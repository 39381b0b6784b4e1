"""
Which links does a hub need?
============================

AS 3356 is one of the largest internet backbones. Which of its links must stay, if its
hub is to do *no worse than with the full network under the same duct cut*? And how bad
is the worst cut, even with every link?

The topology is CAIDA's. Its ducts are **derived, not real**: links that leave a site in
about the same direction share one.
"""

import math
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import topohub

import nx_cft

G = nx.node_link_graph(topohub.get("caida/2024-08/3356"), edges="edges")


def duct(site, towards):
    """Name the duct that leaves `site` in one of 12 directions."""
    (x0, y0), (x1, y1) = G.nodes[site]["pos"], G.nodes[towards]["pos"]
    return site, 30 * (round(math.degrees(math.atan2(x1 - x0, y1 - y0)) / 30) % 12)


for u, v, data in G.edges(data=True):
    data["color"] = [duct(u, v), duct(v, u)]  # a link fails with either duct

# %%
# Choose the links for the best-connected site, counting hops, and check the choice.

hub = max(G, key=G.degree)
H = nx_cft.cft_distance_preserver(G, hub)
kept = f"{H.number_of_edges():,} of {G.number_of_edges():,} links"
valid = nx_cft.is_cft_preserver(G, H, hub)
print(f"Kept {kept}")
print(f"No worse than the full network under the same duct cut: {valid}")

# %%
# That does not make the network safe. A cut that harms the full network harms this one
# just as much.

worst = nx_cft.cft_fault_impact(G, hub)[0]
harm = f"cuts off {worst.disconnected} sites and lengthens {worst.lengthened} routes"
print(f"With or without the other links, the worst cut {harm}")

fig, ax = plt.subplots(figsize=(10, 6.2), layout="constrained")
named = sorted((v for v, name in G.nodes(data="name") if name), key=G.degree)
labels = {site: G.nodes[site]["name"] for site in named[-10:]} | {hub: "the hub"}
nx_cft.draw_preserver(G, H, sources=hub, fault=worst.color, labels=labels, ax=ax)
site, bearing = worst.color
ax.get_legend().set_title(
    f"Fault: the duct that leaves {labels.get(site)} at {bearing}°"
)
ax.set_title(
    f"{kept} serve the hub as well as all do,\nbut the worst duct cut still {harm}"
)
fig.savefig("backbone.png", dpi=150)

# %%
# So the gray links can go, as far as this hub is concerned. No choice among today's
# links helps the sites that are cut off: they need a second duct.

if "__file__" in globals():  # run as a script
    print(f"The picture is in {Path('backbone.png').resolve()}")
plt.show()
