"""
Which duct to protect first
===========================

There is money to harden one duct. The best choice depends on how much traffic a cut
loses, and on how likely the cut is.

The network and its traffic matrix are SNDlib's ``cost266``. The ducts are **derived,
not real**: links that leave a city in the same quarter of the compass share one. The
probabilities are made up: a duct is down 1 hour a year for every 100 km of its links.
"""

from collections import Counter

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import topohub

import nx_cft

G = nx.node_link_graph(topohub.get("sndlib/cost266"), edges="edges")
names, traffic = dict(G.nodes(data="name")), G.graph["demands"]
HOURS = 8760  # in a year


def duct(city, towards):
    (x0, y0), (x1, y1) = G.nodes[city]["pos"], G.nodes[towards]["pos"]
    return f"{names[city]} {'N' if y1 > y0 else 'S'}{'E' if x1 > x0 else 'W'}"


chance = Counter()
for u, v, data in G.edges(data=True):
    data["color"] = [duct(u, v), duct(v, u)]
    chance.update(dict.fromkeys(data["color"], data["dist"] / 100 / HOURS))

# %%
# Report on every cut and every pair of cuts.

report = nx_cft.cft_demand_report(
    G, traffic, weight="dist", probability=chance, max_faults=2
)
print(report)

# %%
# Charge the expected loss of each outage to the ducts in it. That is about what
# hardening the duct would save.

total = sum(row.volume for row in report.demands)
saving = Counter()
for row in report.faults:
    for name in getattr(row.color, "colors", [row.color]):
        saving[name] += row.probability * row.lost / total * HOURS * 60
ranking = pd.Series(saving).nlargest(10)
first, second = ranking.index[:2]

# %%
# Harden the duct at the top: all of a city's links run through it.

fig, (left, right) = plt.subplots(
    1, 2, figsize=(11, 7), width_ratios=[1.7, 1], layout="constrained"
)
nx_cft.draw_preserver(
    G, sources=max(G, key=G.degree), fault=first, labels=names, ax=left
)
left.set_title("What its cut does")
left.get_legend().get_texts()[2].set_text("best-connected city")
colors = ["#D55E00"] + ["silver"] * (len(ranking) - 1)
right.bar_label(right.barh(ranking.index, ranking, color=colors), fmt="%.1f", padding=2)
right.set(
    title="Expected loss", xlabel="minutes of all traffic, per year", xmargin=0.15
)
right.invert_yaxis()
right.spines[["top", "right"]].set_visible(False)
ratio = ranking[first] / ranking[second]
fig.suptitle(
    f"Protect {first} first: it saves {ratio:.1f} times as much as the next duct"
)
plt.show()
