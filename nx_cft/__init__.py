"""Small subgraphs that keep distances, reachability or flow whichever color fails."""

from ._analysis.classes import ColorClass, color_classes, without_color
from ._analysis.verify import Violation, cft_violations, is_cft_preserver
from ._dispatch import register
from ._graph.palette import EdgeFault, NodeFault
from ._preservers.distance import cft_distance_preserver

__version__ = "0.1.0"

__all__ = [
    "ColorClass",
    "EdgeFault",
    "NodeFault",
    "Violation",
    "cft_distance_preserver",
    "cft_violations",
    "color_classes",
    "is_cft_preserver",
    "register",
    "without_color",
]
