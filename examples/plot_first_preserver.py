"""
A first preserver
=================

Links that cross a river on one bridge fail together, so they share a *color*.
Which links keep everyone as close to the source as possible, whichever bridge
is down?
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_cft

G = nx.grid_2d_graph(6, 5)
for y, bridge in enumerate(["south", "south", "middle", "north", "north"]):
    G.edges[(2, y), (3, y)]["color"] = f"{bridge} bridge"

source = (0, 1)
H = nx_cft.cft_distance_preserver(G, source)
print(f"Kept {H.number_of_edges()} of {G.number_of_edges()} links")

# %%
# A shortest-path tree has 29 links, and one bridge can cut it in two. With just
# one more, every distance is the one that the whole grid would give under the same
# fault. The fault still costs a detour.

harm = next(r for r in nx_cft.cft_fault_impact(G, source) if r.color == "south bridge")
titles = ["With no fault", f"A lost bridge lengthens {harm.lengthened} routes"]

fig, axes = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
for ax, fault, title in zip(axes, [None, harm.color], titles, strict=True):
    nx_cft.draw_preserver(G, H, sources=source, fault=fault, ax=ax)
    ax.axvspan(2.35, 2.65, 0.04, 1, color="#E0EEF6", zorder=0)
    ax.set_title(title)
fig.suptitle(
    f"{H.size()} links do no worse than all {G.size()}, whichever bridge is down"
)
plt.show()
