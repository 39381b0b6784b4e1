"""Small subgraphs that keep distances, reachability or flow whichever color fails."""

from ._analysis.classes import ColorClass, color_classes, without_color
from ._analysis.verify import Violation, cft_violations, is_cft_preserver
from ._analysis.verify_flow import cft_flow_violations
from ._dispatch import register
from ._graph.palette import EdgeFault, NodeFault
from ._preservers.distance import cft_distance_preserver
from ._preservers.flow import cft_flow_preserver, cft_reachability_preserver
from ._preservers.pairwise import cft_pairwise_preserver, cft_single_pair_preserver
from ._preservers.spanner import cft_plus2_spanner

__version__ = "0.1.0"

__all__ = [
    "ColorClass",
    "EdgeFault",
    "NodeFault",
    "Violation",
    "cft_distance_preserver",
    "cft_flow_preserver",
    "cft_flow_violations",
    "cft_pairwise_preserver",
    "cft_plus2_spanner",
    "cft_reachability_preserver",
    "cft_single_pair_preserver",
    "cft_violations",
    "color_classes",
    "is_cft_preserver",
    "register",
    "without_color",
]
