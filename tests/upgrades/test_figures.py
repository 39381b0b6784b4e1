"""Every figure of a plan, and its choice, against a search for every set of colors."""

import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import nx_cft
from tests import reference
from tests.strategies import CLEAR, OPTIONS, Case, cases, colored_graphs, one_of

from .upgrade_reference import Reference

NAMES = "abcdefgh"


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def figures(report):
    return {(row.color, i): row[i] for row in report.faults for i in range(1, 7)}


def as_planned(fault, G):
    """A link is named by its first arc, which is the other if that stays unbuilt."""
    known = reference.all_colors(G)
    return frozenset(
        nx_cft.EdgeFault(c.v, c.u, c.key)
        if isinstance(c, nx_cft.EdgeFault) and c not in known
        else c
        for c in reference.as_set(fault)
    )


@st.composite
def graphs_with_upgrades(draw):
    G = draw(colored_graphs(weights=CLEAR, most_nodes=7, most_edges=12))
    names = NAMES[: draw(one_of(4, 6, 8, 8))]
    new, harden = one_of(*[None] * 2 * len(names), *names), one_of(*names[::-1], None)
    for *_, data in G.edges(data=True):
        data.update(new=draw(new), harden=draw(harden))
    return G


def _cost(G, chosen):
    price = one_of(1, 2, 0, 0.1, 0.2, math.pi, 5, math.inf)
    by_name = st.fixed_dictionaries(dict.fromkeys(NAMES, price))
    return one_of(None, "cost") | (
        st.nothing() if chosen["protect"] is True else by_name
    )


def _if_access(name, otherwise):
    def strategy(G, chosen):
        how = OPTIONS[name] if chosen["facilities"] else otherwise
        return how(G, chosen) if callable(how) else how

    return strategy


PLANS = cases(
    nx_cft.cft_upgrade_plan,
    graphs_with_upgrades(),
    facilities=lambda G, chosen: st.none() | OPTIONS["facilities"](G, chosen),
    demand=lambda G, c: None if c["facilities"] else OPTIONS["demand"](G, c),
    population=_if_access("population", None),
    direction=_if_access("direction", "to"),
    cost=_cost,
)


@given(PLANS)
def test_every_figure_and_the_choice(in_both_modes, case):
    truth = Reference(case)
    assume(truth.costs and None in truth.builds.values())
    plan = in_both_modes(case)
    names, budget = [step.name for step in plan.steps], case.budget
    budget = math.inf if budget is None else budget

    assert plan.harm == close(math.fsum(truth.harm(frozenset())))
    assert plan.saved == close(truth.saved(names))
    assert budget >= plan.cost == close(sum(map(truth.costs.get, names)))
    everything = [name for name, cost in truth.costs.items() if cost < math.inf]
    assert plan.savable == close(truth.saved(everything))
    assert len(set(names)) == len(names)
    for i, step in enumerate(plan.steps):
        assert step.cost == close(truth.costs[step.name])
        assert step.saved == close(truth.saved(names[: i + 1], names[:i]))
        assert truth.saved(names, {*names} - {step.name}) > 0

    assert len(plan.ranking) == len(truth.costs)
    assert {row.name: (row.cost, row.saved) for row in plan.ranking} == {
        name: close((cost, truth.saved([name]))) for name, cost in truth.costs.items()
    }
    worth = [r.saved and (r.saved / r.cost if r.cost else 1e99) for r in plan.ranking]
    assert worth == close(sorted(worth, reverse=True))

    upgraded = truth.graph(names)
    edges = reference.edge_list(upgraded)
    assert reference.edge_list(plan.graph) == edges
    assert plan.built == [edge for edge in edges if truth.builds[edge] is not None]
    assert plan.protected == [edge for edge in edges if truth.protects[edge] in names]
    for report, H in (plan.before, truth.graph(())), (plan.after, upgraded):
        rows = {as_planned(row.color, case.plain): row.lost for row in report.faults}
        stranded = truth.lost(H, None)
        for down in case.examined:
            lost = zip(truth.lost(H, down), stranded, strict=True)
            assert rows.get(down, 0) == close(sum(new - old for new, old in lost))

    if not callable(case.cutoff):  # which is given the distance in the graph at hand
        later = Case(None, plan.graph.copy(), case.options, False)
        report = (
            nx_cft.cft_access_report if case.facilities else nx_cft.cft_demand_report
        )
        assert figures(later.call(report)) == pytest.approx(figures(plan.after))

    if budget >= sum(map(truth.costs.get, everything)):
        assert truth.saved(everything, names) == 0
    if len(truth.costs) <= 8 and not case.is_large and plan.savable:
        for others, cost in truth.affordable(budget):
            assert truth.saved(others) <= plan.saved * (1 + 1e-9)
            if cost < plan.cost * (1 - 1e-9):
                assert truth.saved(names, others) > 0
