"""Put edges, nodes, names and a legend on the axes."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .._graph.gate import ColoredGraph
from .._search.rows import Ints, Mask
from .curves import curves_of
from .labels import draw_labels
from .positions import read_positions

# From Okabe and Ito's palette. Each role also has its own line style or shape.
BLUE, GRAY, RED = "#0072B2", "#B0B0B0", "#D55E00"
_NAMED = 3  # colors in the legend's title


class Canvas:
    """One picture. Opposite arcs with one `look` are drawn as one line."""

    def __init__(
        self, G: nx.Graph, graph: ColoredGraph, pos: Any, look: Any, ax: Any
    ) -> None:
        from matplotlib import pyplot

        self.places = read_positions(G, graph.topology, graph.data, pos)
        self.curves = curves_of(graph.topology, self.places, look)
        self.ax = pyplot.gca() if ax is None else ax
        self._entries: list[Any] = []  # of the legend
        self._marked = np.zeros(len(graph.topology.nodes), np.bool_)

    def entry(self, **look: Any) -> None:
        from matplotlib.lines import Line2D

        self._entries.append(Line2D([], [], **look))

    def lines(self, edges: Ints, **look: Any) -> Any:
        from matplotlib.collections import LineCollection

        lines = LineCollection(self.curves.lines(edges), **look)
        return self.ax.add_collection(lines, autolim=False)

    def heads(self, edges: Ints, inches: float, **look: Any) -> None:
        """Heads sit on the curve, short of its end, where many would pile up."""
        if not len(lines := self.curves.points[edges[self.curves.has_head[edges]]]):
            return
        tips, way = lines[:, 8], lines[:, 9] - lines[:, 7]
        angle = np.arctan2(way[:, 1], way[:, 0])
        self.ax.quiver(
            *(tips[:, 0], tips[:, 1], np.cos(angle), np.sin(angle)),
            angles="xy",
            pivot="middle",
            units="inches",
            scale_units="inches",
            scale=1 / inches,
            width=inches / 5,
            headwidth=4.5,
            **look,
        )

    def nodes(self, roles: dict[str, Mask]) -> None:
        """Draw the nodes, smaller the more there are, and mark those with a role."""
        (x, y), is_plain = self.places.points.T, np.ones_like(self._marked)
        area = float(np.clip(1200 / max(len(x), 1), 0.2, 30))
        marks = {
            "source": ("*", "#F0E442", 220),
            "facility": ("*", "#F0E442", 220),
            "failed node": ("X", RED, 50 + area),
            "cut off": ("D", "#E69F00", 22 + area),
            "cut off in the plan only": ("s", "white", 22 + area),
        }
        for name, chosen in roles.items():
            self._marked |= chosen
            is_plain &= ~chosen | (marks[name][0] == "*")
        look: dict[str, Any] = {"color": "#222222", "linewidths": 0, "zorder": 2}
        self.ax.scatter(x[is_plain], y[is_plain], s=area, **look)
        for name, chosen in roles.items():
            if not (count := np.count_nonzero(chosen)):
                continue
            marker, color, largest = marks[name]
            size = max(largest * min(1.0, 40 / count), 3)
            self.ax.scatter(
                x[chosen],
                y[chosen],
                s=size,
                marker=marker,
                color=color,
                edgecolors="black",
                linewidths=0.7 if size > 10 or color == "white" else 0.1,
                zorder={"*": 3, "X": 3.1}.get(marker, 2.5),
                label=name,
            )
            label = f"{name} ({count:,})" if name.startswith("cut") else name
            look = {"mfc": color, "mec": "black", "mew": 0.7, "ls": ""}
            look["markersize"] = {"*": 12, "X": 8}.get(marker, 6)
            self.entry(label=label, marker=marker, **look)

    def finish(self, texts: dict[int, Any], fault: Sequence[Hashable] = ()) -> None:
        """Add the legend, set the frame, and write `texts` at nodes, by number."""
        names = [str(color).replace("$", r"\$") for color in fault[:_NAMED]]
        names += [f"{len(fault) - _NAMED:,} more"] if len(fault) > _NAMED else []
        if self._entries:
            self._add_legend(f"Fault: {' + '.join(names)}" if names else None)
        ax = self.ax
        ax.update_datalim(self.curves.corners())
        ax.autoscale_view()
        # Limits that are shared with other axes cannot be widened for this one.
        groups = ax.get_shared_x_axes(), ax.get_shared_y_axes()
        is_shared = all(len(group.get_siblings(ax)) > 1 for group in groups)
        ax.set_aspect(self.places.aspect, adjustable="box" if is_shared else "datalim")
        ax.set_axis_off()
        if texts:
            draw_labels(ax, self.places, self.curves.points, texts, self._marked)

    def _add_legend(self, title: str | None) -> None:
        """Put it under the picture, in as many columns as fit."""
        ax, figure, handles = self.ax, self.ax.figure, self._entries
        columns = max(2, int(ax.bbox.width / figure.dpi / 1.6))
        rows = -(-len(handles) // columns)
        ax.legend(
            handles=handles,
            title=title,
            loc="upper center",
            bbox_to_anchor=(0.5, 0.0),
            borderaxespad=0,
            ncols=-(-len(handles) // rows),
            columnspacing=1.2,
            handlelength=2.4,
            frameon=False,
            fontsize="small",
            title_fontsize="small",
        )
        if figure.get_layout_engine() is None and ax.get_subplotspec() is not None:
            box = ax.get_position()  # nothing else will make room for it
            rows += title is not None
            lack = (0.2 * rows + 0.1) * figure.dpi / figure.bbox.height - box.y0
            if 0 < lack < box.height / 2:
                ax.set_position((box.x0, box.y0 + lack, box.width, box.height - lack))
                ax.set_in_layout(True)
