"""
From a CSV of links to a checked plan
=====================================

A planner has a spreadsheet of links, and a proposal to give some of them up. Is the
proposal safe for the data center in Frankfurt? If not, what is, and at what price in
load?

The network and its traffic are SNDlib's ``nobel-germany``. Its ducts are **derived, not
real**: links that leave a city in the same eighth of the compass share one.
"""

import io
import math

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import topohub

import nx_cft

real = nx.node_link_graph(topohub.get("sndlib/nobel-germany"), edges="edges")
names = dict(real.nodes(data="name"))
real = nx.relabel_nodes(real, names)
places = dict(real.nodes(data="pos"))


def duct(city, towards):
    (x0, y0), (x1, y1) = places[city], places[towards]
    eighth = round(math.degrees(math.atan2(x1 - x0, y1 - y0)) / 45) % 8
    return f"{city} {['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'][eighth]}"


rows = ["From,To,km,Ducts"]
for u, v, km in real.edges(data="dist"):
    rows.append(f"{u},{v},{km:.0f},{duct(u, v)}; {duct(v, u)}")
file = io.StringIO("\n".join(rows))  # yours would be a path, such as "links.csv"
print(*rows[:4], "...", sep="\n")

# %%
# Read the table. The proposal is the usual one: keep today's shortest routes. The
# checker lists where it is over 50% worse than the full network under the same cut.

G = nx_cft.read_links(file, "From", "To", color="Ducts", weight="km")
nx.set_node_attributes(G, places, "pos")
rules = {"sources": "Frankfurt", "stretch": 1.5}

routes = nx.shortest_path(G, "Frankfurt", weight="weight").values()
proposal = G.edge_subgraph((*route[-2:], 0) for route in routes if len(route) > 1)
failures = pd.DataFrame(nx_cft.cft_violations(G, proposal, **rules))
print(failures.head(4).to_string(index=False), f"\n{len(failures)} cases in all")

# %%
# Build a plan that passes, and put it in a table that can go back to the spreadsheet.

plan = nx_cft.cft_distance_preserver(G, **rules)
print("The plan passes:", nx_cft.is_cft_preserver(G, plan, **rules))
table = pd.DataFrame(
    (u, v, km, plan.has_edge(u, v, key))
    for u, v, key, km in G.edges(keys=True, data="weight")
).set_axis(["From", "To", "km", "Keep"], axis="columns")
print(table[~table["Keep"]].to_string(index=False))  # or table.to_csv("plan.csv")

# %%
# Turn the proposal down, and give up just the links in that table. Under the cut that
# is worst for the proposal, the plan reaches everyone, on longer routes.

cut = failures["color"].mode()[0]
lost = (failures["color"] == cut).sum()
titles = [
    f"The proposal, {proposal.size()} links: one cut isolates {lost} cities",
    f"The plan, {plan.size()} of {G.size()} links: that cut isolates none",
]
fig, axes = plt.subplots(1, 2, figsize=(10, 6.8), layout="constrained")
for ax, H, title in zip(axes, [proposal, plan], titles, strict=True):
    nx_cft.draw_preserver(G, H, sources="Frankfurt", fault=cut, with_labels=True, ax=ax)
    ax.set_title(title)
fig.suptitle("Today's shortest routes are not a safe plan for Frankfurt")
plt.show()

# %%
# The checker looks at distances alone. The traffic of the links that go must still be
# carried. Say that each link has just what the full network needs under its worst cut.

traffic = [
    (names[source], names[target], volume)
    for source, row in real.graph["demands"].items()
    for target, volume in row.items()
]
traffic += [(target, source, volume) for source, target, volume in traffic]
for row in nx_cft.cft_load_report(G, traffic).links:
    link = G.edges[row.source, row.target, row.key]
    link["capacity"] = max(link.get("capacity", 0), row.worst_load)
loads = nx_cft.cft_load_report(plan, traffic, capacity="capacity")
print(loads)

fig, ax = plt.subplots(figsize=(7, 7), layout="constrained")
nx_cft.draw_loads(G, loads, with_labels=True, ax=ax)
ax.set_title("The plan passes on distance, but the red links need more capacity")
plt.show()
