"""
What counting delay changes
===========================

Most flooded roads stay open and get slower. A plan that counts only who is cut off
does not see that, and spends the same money on other roads.

**The town, its people and its floods are made up.** The speed in water follows
Pregnolato and co-authors (Transportation Research Part D 55, 2017).
"""

import math

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_cft

rng = np.random.default_rng(3)
G = nx.grid_2d_graph(22, 16)
pos = {node: node + rng.uniform(-0.2, 0.2, 2) for node in G}
people = {
    (x, y): 20 + int(400 * math.exp(-math.hypot(x - 14, y - 13) / 3)) for x, y in G
}
periods = {"2-year": 2, "10-year": 10, "100-year": 100}
levels = {"2-year": 0, "10-year": 60, "100-year": 140}


def depth(x, y, flood):
    """In millimeters: a shallow valley, and a deep pond in one corner."""
    valley = 230 - 18 * (y - 7 - 1.5 * np.sin(x / 3.5)) ** 2
    pond = 420 - 28 * ((x - 19) ** 2 + (y - 1) ** 2)
    return np.maximum(valley, pond) + levels[flood] * np.where(x < 4, 0.3, 1)


def factor(mm):
    safe_kmh = 0.0009 * mm**2 - 0.5529 * mm + 86.9448
    return math.inf if mm >= 300 else max(1, 50 / safe_kmh)


for u, v, data in G.edges(data=True):
    depths = {flood: depth(*(pos[u] + pos[v]) / 2, flood) for flood in periods}
    data["slowdown"] = {flood: factor(mm) for flood, mm in depths.items() if mm > 0}
    data["minutes"] = 0.6 * math.dist(pos[u], pos[v])

# %%
# Both plans raise 12 links. With a ``penalty``, harm is in person-minutes, and to be
# cut off counts as half an hour.

rules = {
    "facilities": [(10, 1)],
    "population": people,
    "frequency": nx_cft.event_frequencies(periods),
    "slowdown": "slowdown",
    "weight": "minutes",
}
plans = {
    goal: nx_cft.cft_upgrade_plan(G, protect=True, budget=12, penalty=penalty, **rules)
    for goal, penalty in [("Count who is cut off", None), ("Count delay too", 30)]
}

# %%
# The first plan leaves most of the delay, and the second more people cut off.

fig, axes = plt.subplots(1, 2, figsize=(11, 5.2), layout="constrained")
x, y = np.meshgrid(np.linspace(-1, 22, 200), np.linspace(-1, 16, 200))
for ax, (goal, plan) in zip(axes, plans.items(), strict=True):
    nx_cft.draw_upgrades(G, plan, pos, ax=ax)
    shades = ["#DCEEF9", "#A5D3F0"]
    ax.contourf(x, y, depth(x, y, "10-year"), [0, 300, 999], colors=shades, zorder=0)
    lost, hours = plan.after.expected_lost, plan.after.expected_added_length / 60
    ax.set_title(f"{goal}\n{lost:,.0f} people cut off, {hours:,.0f} hours of delay")
before = plan.before
fig.suptitle(
    f"In a year today: {before.expected_lost:,.0f} people cut off, "
    f"{before.expected_added_length / 60:,.0f} hours of delay"
)
fig.supxlabel(
    "Made-up data. The darker water closes a road every 10 years.", size="small"
)
plt.show()
