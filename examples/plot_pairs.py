"""
A few pairs, or just one
========================

When only some distances matter, far fewer links will do. A pairwise preserver
keeps a shortest path for each pair and its replacements, and lets them share
links. In this made-up mesh, any one link can fail.
"""

import math

import matplotlib.pyplot as plt
import networkx as nx

import nx_cft

G = nx.random_geometric_graph(160, 0.16, seed=2)
pos = dict(G.nodes(data="pos"))
places = {"A": (0, 0), "B": (1, 1), "C": (0, 1), "D": (1, 0)}
A, B, C, D = (min(G, key=lambda v, p=p: math.dist(pos[v], p)) for p in places.values())

one = nx_cft.cft_single_pair_preserver(G, A, B, single_faults="edges")
some = nx_cft.cft_pairwise_preserver(G, [(A, B), (C, D), (A, D)], single_faults="edges")

# %%
# Under each fault, a pair is as close as in the full mesh under that fault.

fig, axes = plt.subplots(1, 2, figsize=(10, 5.8), layout="constrained")
labels = dict(zip([A, B, C, D], places, strict=True))
for ax, H, title in zip(axes, [one, some], ["A-B", "A-B, C-D and A-D"], strict=True):
    ends = [node for node, name in labels.items() if name in title]
    named = {node: labels[node] for node in ends}
    nx_cft.draw_preserver(G, H, sources=ends, labels=named, ax=ax)
    ax.get_legend().get_texts()[-1].set_text("end of a pair")
    ax.set_title(f"{title}: {H.size()} links")
fig.suptitle(
    f"Three pairs need only {some.size()} of {G.size()} links, whichever one fails"
)
plt.show()
