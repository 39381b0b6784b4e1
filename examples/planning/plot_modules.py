"""
Change metrics before you buy
=============================

Traffic has outgrown a European backbone, and no cut may fill a link above 80%. A few
new routing metrics move it to links that have room, so fewer modules must be bought.

The links and the traffic are SNDlib's ``nobel-eu``, as the ``topohub`` package ships
them. **The metrics, the capacities and the growth are made up.**
"""

import math
import random

import matplotlib.pyplot as plt
import networkx as nx
import topohub

import nx_cft

G = nx.node_link_graph(topohub.get("sndlib/nobel-eu"), edges="edges")
for *_, data in G.edges(data=True):
    data["metric"] = round(data["dist"]) + 1
rows = G.graph["demands"].items()
demand = {(s, t): volume for s, row in rows for t, volume in row.items()}
demand |= {(t, s): volume for (s, t), volume in demand.items()}
rules = {"weight": "metric", "single_faults": "edges", "max_utilization": 0.8}

# %%
# Yesterday's network is a plan too: from one module on each link, for yesterday's
# traffic. Then each city grows in its own way.

rules["module"] = 100
G = nx_cft.cft_capacity_plan(G, demand, capacity=100, **rules).graph

rng = random.Random(5)
growth = {city: rng.uniform(1, 1.8) for city in G}
demand = {(s, t): v * math.sqrt(growth[s] * growth[t]) for (s, t), v in demand.items()}
plan = nx_cft.cft_capacity_plan(G, demand, capacity="capacity", max_changes=10, **rules)
print(plan)

# %%
# Each link is shaded by its worst utilization under any cut.

fig, (left, right) = plt.subplots(1, 2, figsize=(12, 6.4), layout="constrained")
nx_cft.draw_loads(G, plan.before, ax=left).set_title("Today")
nx_cft.draw_loads(plan.graph, plan.after, ax=right).set_title("Planned")
changes = sum(link.new_weight != link.weight for link in plan.links)
fig.suptitle(
    f"{changes} new metrics cut the modules to buy from {plan.untuned_cost} "
    f"to {plan.cost}"
)
fig.supxlabel("Network: SNDlib. Capacities and growth made up.", size="small")
plt.show()
