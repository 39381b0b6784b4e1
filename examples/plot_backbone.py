"""
A real backbone under duct cuts
===============================

AS 3356 is one of the largest internet backbones. Which of its links does one
data center need, if it must reach every other site in as few hops as today,
whichever duct is dug up?

The topology is CAIDA's, from the ``topohub`` package. It has no risk groups, so
the ducts here are **derived, not real**: links that leave a site in about the
same direction share one.
"""

import math

import matplotlib.pyplot as plt
import networkx as nx
import topohub

import nx_cft

G = nx.node_link_graph(topohub.get("caida/2024-08/3356"), edges="edges")
pos = dict(G.nodes(data="pos"))


def duct(site, towards):
    """Name the duct that leaves `site` in one of 12 directions."""
    (x0, y0), (x1, y1) = pos[site], pos[towards]
    return site, round(math.degrees(math.atan2(y1 - y0, x1 - x0)) / 30) % 12


for u, v, data in G.edges(data=True):
    data["duct"] = [duct(u, v), duct(v, u)]  # a link fails with either duct

# %%
# Build the preserver for the best-connected site, and check it.

source = max(G, key=G.degree)
H = nx_cft.cft_distance_preserver(G, source, edge_color="duct")
valid = nx_cft.is_cft_preserver(G, H, source, edge_color="duct")
print(f"Kept {H.number_of_edges():,} of {G.number_of_edges():,} links")
print(f"Keeps every distance under every duct cut: {valid}")

# %%
# The worst cut takes the orange links. The blue ones that are left give every
# site the distance that it would have with all the gray ones too.

worst = nx_cft.cft_fault_impact(G, source, edge_color="duct")[0].color
fig, ax = plt.subplots(figsize=(10, 5.5), layout="constrained")
nx_cft.draw_preserver(G, H, sources=source, fault=worst, edge_color="duct", ax=ax)
ax.get_legend().set_title("Fault: the duct whose cut hurts most")
plt.show()
