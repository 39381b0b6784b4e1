"""
Reachability and flow
=====================

Sometimes distance does not matter, only that a route exists, or that two
routes share no link. In this made-up network, each arc belongs to one of four
carriers, and any carrier can go down.
"""

import random

import matplotlib.pyplot as plt
import networkx as nx

import nx_cft

rng = random.Random(3)
layers = nx.complete_multipartite_graph(1, 5, 5, 5)
pos = nx.multipartite_layout(layers)
G = nx.DiGraph()
for u, v in layers.edges:
    if layers.nodes[v]["subset"] == layers.nodes[u]["subset"] + 1:
        G.add_edge(u, v, color=f"carrier {rng.choice('ABCD')}")

reach = nx_cft.cft_reachability_preserver(G, 0)
flow = nx_cft.cft_flow_preserver(G, 0, cutoff=2)
print("Violations:", list(nx_cft.cft_flow_violations(G, flow, 0, cutoff=2)))

# %%
# For reachability, two arcs of different carriers into a node are usually
# enough. Two disjoint routes take three or four.

fig, axes = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
titles = ["One route to each node", "Two disjoint routes"]
for ax, H, title in zip(axes, [reach, flow], titles, strict=True):
    nx_cft.draw_preserver(G, H, pos, sources=0, ax=ax)
    ax.set_title(title)
plt.show()
