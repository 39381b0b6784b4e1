"""
All pairs, to within two hops
=============================

To keep *all* distances exactly, a subgraph needs every edge. Allow two more
hops, and a dense graph shrinks to little more than the links of a few hubs.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_cft


def dense_graph(size):
    G = nx.gnp_random_graph(size, 0.5, seed=1)
    for i, (_, _, data) in enumerate(G.edges(data=True)):
        data["color"] = i // 3  # neighboring edges fail three at a time
    return G


G = dense_graph(40)
H = nx_cft.cft_plus2_spanner(G)
print("Within +2 under every fault:", nx_cft.is_cft_preserver(G, H, slack=2))

# %%
# The graph grows with the square of its nodes, and the spanner about linearly.

sizes = [20, 40, 70, 100, 140]
graphs = [dense_graph(size) for size in sizes]
spanners = [nx_cft.cft_plus2_spanner(graph) for graph in graphs]

fig, (left, right) = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
nx_cft.draw_preserver(G, H, nx.circular_layout(G), ax=left)
left.set_title("A +2 spanner of G(40, 1/2)")
right.plot(sizes, [len(g.edges) for g in graphs], "s--", color="gray", label="graph")
right.plot(sizes, [len(h.edges) for h in spanners], "o-", label="spanner")
right.set(xlabel="nodes", ylabel="edges", title="G(n, 1/2)")
right.legend()
plt.show()
