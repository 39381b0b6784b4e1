"""
The pair of faults that no single fault reveals
===============================================

This network survives any one cut, so a study of single faults calls it safe. But cuts
take days to mend, and a second can come meanwhile. Which pair is the danger, and which
new link removes it?

The network and its traffic are SNDlib's ``nobel-eu``. It has no risk groups, so each
link is taken to fail alone.
"""

import math

import matplotlib.pyplot as plt
import networkx as nx
import topohub

import nx_cft

G = nx.node_link_graph(topohub.get("sndlib/nobel-eu"), edges="edges")
names, traffic = dict(G.nodes(data="name")), G.graph["demands"]
for u, v, data in G.edges(data=True):
    data["color"] = f"{names[u]}-{names[v]}"

one = nx_cft.cft_demand_report(G, traffic)
print("The most that one cut loses:", one.faults[0].lost)
two = nx_cft.cft_demand_report(G, traffic, max_faults=2)
print(two)

# %%
# Try a new link between any two cities that are under 600 km apart.


def km(u, v):
    (x0, y0), (x1, y1) = G.nodes[u]["pos"], G.nodes[v]["pos"]
    return 111 * math.hypot((x1 - x0) * math.cos(math.radians(y0 + y1) / 2), y1 - y0)


def with_link(link):
    better = G.copy()
    better.add_edge(*link, color="new")
    return better


def losses(link):
    return nx_cft.cft_demand_report(with_link(link), traffic, max_faults=2).faults


near = [link for link in nx.non_edges(G) if km(*link) < 600]
link = min(near, key=lambda link: [row.lost for row in losses(link)])
new = "-".join(names[city] for city in link)
print(f"With {new}, the worst pair left is {losses(link)[0].color}")

# %%
# Build that link, and then turn to the next pair, which is nearly as bad. Until then,
# do not work on one link of either pair while the other is down.

total, worst = sum(row.volume for row in two.demands), two.faults[0]
hub = max(G, key=G.degree)
fig, axes = plt.subplots(1, 2, figsize=(11, 6.6), layout="constrained")
for ax, graph in zip(axes, [G, with_link(link)], strict=True):
    nx_cft.draw_preserver(graph, sources=hub, fault=worst.color, labels=names, ax=ax)
    ax.get_legend().get_texts()[2].set_text("best-connected city")
ends = [G.nodes[city]["pos"] for city in link]
axes[1].plot(*zip(*ends, strict=True), color="#F0E442", linewidth=9, zorder=0)
axes[0].set_title(f"Together, they lose {worst.lost / total:.0%} of the traffic")
after = nx_cft.cft_demand_report(with_link(link), traffic, faults=[worst.color])
axes[1].set_title(
    f"With {new}, in yellow, they lose {after.faults[0].lost / total:.0%}"
)
fig.suptitle("Two cuts that are survivable alone split the network")
plt.show()
