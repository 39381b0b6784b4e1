"""Print a report as lines and tables: in a terminal, and in a notebook."""

import html
import unicodedata
from collections.abc import Hashable, Iterator
from typing import Any

from .._graph.notices import counted
from .._graph.palette import colors_of_fault

SHOWN = 5  # rows of a table
_WIDEST = 40  # characters of a name

Cells = list[list[str]]  # the headings, then the rows; the first column has names


class Printed:
    def _blocks(self) -> Iterator[str | Cells]:
        """Yield the lines and the tables."""
        yield from ()

    def __repr__(self) -> str:
        return "\n".join(
            block if isinstance(block, str) else _as_text(block)
            for block in self._blocks()
        )

    def _repr_html_(self) -> str:
        parts = (
            _tagged("p", [block]) if isinstance(block, str) else _as_html(block)
            for block in self._blocks()
        )
        # The classes keep a notebook from reading dollar signs as math.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def rest_of(rows: list[Any], name: str, total: int, shown: int) -> Iterator[str]:
    """Yield the line under a table, if it does not show all of a `total` of rows."""
    more, dropped = max(len(rows) - shown, 0), total - len(rows)
    parts = [f"{more:,} more in .{name}"] * (more > 0)
    parts += [f"{dropped:,} beyond the top {len(rows):,}"] * (dropped > 0)
    if parts:
        yield f"... and {', and '.join(parts)}"


def figure(value: Any) -> str:
    if value >= 1e15 or (value < 100 and not isinstance(value, int)):
        return f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"


def demand_text(count: int, volume: Any) -> str:
    return f"{counted(count, 'demand')}, of volume {figure(volume)}"


def fault_text(fault: Hashable) -> str:
    return " + ".join(map(str, colors_of_fault(fault))) or "no fault"


def fault_name(fault: Hashable) -> str:
    return name(fault_text(fault), min(2, max(1, len(colors_of_fault(fault)))))


def name(text: str, parts: int = 1) -> str:
    """Keep a name to one short line."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    return text if len(text) <= _WIDEST * parts else f"{text[: _WIDEST * parts - 3]}..."


def _as_text(table: Cells) -> str:
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]

    def padded(i: int, cell: str) -> str:
        padding = " " * (widths[i] - _width(cell))
        return padding + cell if i else cell + padding

    return "\n".join("  ".join(map(padded, range(len(row)), row)) for row in table)


def _as_html(table: Cells) -> str:
    body = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in table[1:])
    head = f"<tr>{_tagged('th', table[0])}</tr>"
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _tagged(tag: str, texts: list[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)


def _width(text: str) -> int:
    """Count the columns that `text` takes in a terminal."""
    return sum(
        1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
        if not unicodedata.combining(c)
    )
