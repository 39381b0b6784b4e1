"""For graphs whose parts fail in groups: whom a fault harms, and what to keep."""

import copyreg as _copyreg
from typing import Any as _Any

from . import lower_bounds
from ._capacity.api import cft_capacity_plan
from ._capacity.result import CapacityPlan, LinkPlan
from ._checks.api import Violation, cft_violations, is_cft_preserver
from ._detours.api import cft_edge_detours
from ._dispatch import register
from ._distance.api import (
    Cluster,
    Witness,
    cft_distance_preserver,
    cft_edge_witnesses,
    cft_size_lower_bound,
    neighborhood_cover,
)
from ._diverse.api import DiversePaths, cft_diverse_paths
from ._drawing.draw import draw_preserver
from ._drawing.loads import draw_loads
from ._drawing.upgrades import draw_upgrades
from ._flow.api import (
    cft_flow_preserver,
    cft_flow_violations,
    cft_reachability_preserver,
)
from ._graph.palette import EdgeFault, MultiFault, NodeFault
from ._inspection.api import ColorClass, color_classes, describe, without_color
from ._loads.api import cft_link_demands, cft_link_loads, cft_load_report
from ._loads.load_report import FaultLoad, LinkLoad, LoadReport
from ._oracle.api import CFTDistanceOracle
from ._pairwise.api import cft_pairwise_preserver, cft_single_pair_preserver
from ._precompile import precompile
from ._reports.api import (
    FaultImpact,
    cft_access_report,
    cft_demand_report,
    cft_fault_impact,
    cft_nearest_facilities,
    event_frequencies,
)
from ._reports.fault_report import DemandRisk, FaultLoss, FaultReport
from ._spanner.api import cft_plus2_spanner, cft_spanner
from ._tables.api import read_demand, read_demand_matrix, read_links, read_nodes
from ._upgrades.api import cft_upgrade_plan
from ._upgrades.result import Upgrade, UpgradePlan

__version__ = "0.1.0"

__all__ = [
    "CFTDistanceOracle",
    "CapacityPlan",
    "Cluster",
    "ColorClass",
    "DemandRisk",
    "DiversePaths",
    "EdgeFault",
    "FaultImpact",
    "FaultLoad",
    "FaultLoss",
    "FaultReport",
    "LinkLoad",
    "LinkPlan",
    "LoadReport",
    "MultiFault",
    "NodeFault",
    "Upgrade",
    "UpgradePlan",
    "Violation",
    "Witness",
    "cft_access_report",
    "cft_capacity_plan",
    "cft_demand_report",
    "cft_distance_preserver",
    "cft_diverse_paths",
    "cft_edge_detours",
    "cft_edge_witnesses",
    "cft_fault_impact",
    "cft_flow_preserver",
    "cft_flow_violations",
    "cft_link_demands",
    "cft_link_loads",
    "cft_load_report",
    "cft_nearest_facilities",
    "cft_pairwise_preserver",
    "cft_plus2_spanner",
    "cft_reachability_preserver",
    "cft_single_pair_preserver",
    "cft_size_lower_bound",
    "cft_spanner",
    "cft_upgrade_plan",
    "cft_violations",
    "color_classes",
    "describe",
    "draw_loads",
    "draw_preserver",
    "draw_upgrades",
    "event_frequencies",
    "is_cft_preserver",
    "lower_bounds",
    "neighborhood_cover",
    "precompile",
    "read_demand",
    "read_demand_matrix",
    "read_links",
    "read_nodes",
    "register",
    "without_color",
]


def _unpickle(name: str, is_call: bool, *args: _Any) -> _Any:
    """Pickles name a class through this function, so that its module may change."""
    cls = globals()[name]
    return cls(*args) if is_call else cls.__new__(cls, *args)


def _reduce(value: _Any) -> tuple[_Any, ...]:
    make, args, *state = value.__reduce_ex__(2)
    is_call = make is type(value)  # or else it is `__new__`, and takes the class first
    return _unpickle, (type(value).__name__, is_call, *args[not is_call :]), *state


for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _copyreg.pickle(_public, _reduce)
del _public
