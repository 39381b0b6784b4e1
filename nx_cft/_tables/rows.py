"""Find the header and the rows of a CSV file or a DataFrame."""

import csv
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from operator import eq
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._engine.runtime.host import warn
from .._graph.colors import is_blank, plain
from .decimals import is_number

PlacedRow = tuple[str, list[Any]]  # where it is, such as "line 7", and its cells

_SEPARATORS = ",;\t|"
_MOST_NOTES = 200  # lines above the header
_FORMATS = {
    "JSON": r'\{\s*"|\[\s*[\[{]',
    "XML or HTML": r"<[?!]|<\w[^>]*>\s*<",
    "GML or DOT": r"(?:Creator [^\n]*\s*|strict )?(?:di)?graph\b[^\n,;]*\s*[\[{]",
}
#: What UTF-8 makes of a letter and a dash or a quote of Windows-1252, as in "\xc5\x96".
_BY_CHANCE = re.compile(
    rb"(?<![a-z])[\xc4-\xdf][%s](?![a-z])|(?:\xdf|[\xe0\xe1\xe3-\xee][%s])[%s]"
    % ((rb"\x82\x84\x85\x91-\x99\xa0\xab\xae\xb0\xb2\xbb",) * 3)
)
_limit_lock = threading.Lock()


class Table(NamedTuple):
    header: list[str]
    rows: list[PlacedRow]
    separator: str | None  # None for a DataFrame


def read_table(table: Any, wanted: list[Any]) -> Table:
    """Return the rows that are not empty. Text is trimmed, and a blank is ""."""
    if hasattr(type(table), "collect"):
        raise TypeError("the table is lazy; pass table.collect()")
    if hasattr(table, "to_frame") and hasattr(table, "index"):  # a Series
        table = table.to_frame()
    if hasattr(table, "columns"):
        return _of_frame(table)
    lines, separators = read_lines(table)
    with _cells_of_any_length():
        first, separator = _find_header(lines, separators, set(map(column_key, wanted)))
        header = next(
            csv.reader(lines[first:], delimiter=separator, skipinitialspace=True), []
        )
    if not set(map(column_key, wanted[:2])) <= set(map(column_key, header)):
        check_format(lines, len(header) < 2)
    rows = rows_of(lines, first, separator)
    return Table(rows[0][1] if rows else [], rows[1:], separator)


def check_format(lines: list[str], has_one_column: bool) -> None:
    """Say what a file is, once no table was found in it."""
    text = "".join(lines[:_MOST_NOTES]).strip()
    for name, pattern in _FORMATS.items():
        if re.match(pattern, text, re.DOTALL):
            raise ValueError(
                f"this is {name}, not a CSV table; read it with NetworkX or pandas"
            )
    if has_one_column and all(len(line.split()) > 1 for line in text.split("\n")[-2:]):
        raise ValueError(
            "no comma, semicolon or tab parts the columns. If spaces do, pass "
            'pandas.read_csv(path, sep=r"\\s+", dtype=str)'
        )


def check_one_table(table: Table, numeric: list[int]) -> None:
    """Find a second header: names after a gap, with numbers only above or below."""
    header, rows, width = (
        list(map(column_key, table.header)),
        table.rows,
        len(table.header),
    )
    only_numbers, no_numbers = set(range(width)), set(range(width))
    for i, (where, row) in enumerate(rows if table.separator else ()):
        if _is_title(row):
            continue
        texts = {at for at in only_numbers if _is_name(row[at : at + 1])}
        numbers = _places_of_numbers(row, no_numbers)
        only_numbers, no_numbers = only_numbers - texts, no_numbers - numbers
        has_title = i > 0 and _is_title(rows[i - 1][1])
        is_apart = has_title or (i > 0 and int(where[5:]) > int(rows[i - 1][0][5:]) + 1)
        names = list(map(column_key, row))
        if not is_apart or any(map(is_number, row)) or all(map(eq, names, header)):
            continue
        below = rows[i + 1][1] if i + 1 < len(rows) else []
        message = (
            f"{where} seems to be the header of a second table. If so, put each table "
            "into a file of its own"
        )
        if any(row[width:]) or texts & {*numeric} or sorted(names) == sorted(header):
            raise ValueError(message)
        if texts or _places_of_numbers(below, no_numbers):
            if has_title:
                raise ValueError(message)
            warn(f"{message}; for now its rows count")
            return


def _places_of_numbers(row: list[str], among: set[int]) -> set[int]:
    return {at for at in among if at < len(row) and is_number(row[at])}


def _is_title(row: list[str]) -> bool:
    return sum(map(bool, row)) < 2 and _is_name(row)


def _is_name(cells: list[str]) -> bool:
    return bool(cells and cells[0]) and not is_number(cells[0])


def is_file(table: Any) -> bool:
    is_open = hasattr(table, "read") and not hasattr(table, "columns")
    return is_open or isinstance(table, str | os.PathLike)


def read_lines(table: Any) -> tuple[list[str], str]:
    """Return the lines of a file, and the separators that it may have."""
    text = re.sub(r"\r*\n|\r", "\n", _text(table).lstrip("\ufeff").rstrip("\x1a"))
    lines = [f"{line}\n" for line in text.split("\n")]
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', lines[0], re.IGNORECASE):
        return ["\n", *lines[1:]], declared[1]
    return lines, _SEPARATORS


def rows_of(lines: list[str], first: int, separator: str) -> list[PlacedRow]:
    with _cells_of_any_length():
        return [row for row in _parse(lines, first, separator) if any(row[1])]


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    """Lift for a while the csv module's limit, which the whole process shares."""
    with _limit_lock:
        limit = csv.field_size_limit(2**31 - 1)
        try:
            yield
        finally:
            csv.field_size_limit(limit)


def column_key(name: Any) -> str:
    return " ".join(str(name).casefold().split())


def frame_columns(frame: Any, with_index: bool) -> tuple[list[Any], list[list[Any]]]:
    """Return the names and the cells of the columns; then those of named index levels.

    It reads column by column, since a row would turn integers into floats.
    """
    if not hasattr(frame, "itertuples"):
        names = getattr(frame, "column_names", None) or getattr(frame, "columns", None)
        names = list(frame.dtype.names if names is None else names)
        return names, [list(frame[name]) for name in names]
    columns = list(frame.items())
    for level, name in enumerate(frame.index.names if with_index else []):
        if name is not None and column_key(name) not in map(column_key, frame.columns):
            columns.append((name, frame.index.get_level_values(level)))
    return [name for name, _ in columns], [_listed(column) for _, column in columns]


def _listed(column: Any) -> list[Any]:
    """A large float32 stays one, so that it shows how few digits it has."""
    cells = list(column)
    if column.dtype == np.float32:
        return [np.float32(cell) if abs(cell) >= 2**24 else cell for cell in cells]
    return cells


def _of_frame(frame: Any) -> Table:
    names, columns = frame_columns(frame, True)
    labels = frame.index if hasattr(frame, "itertuples") else range(len(frame))
    records = zip(labels, *columns, strict=True)
    rows = [(f"row {label!r}", list(map(cell_of, cells))) for label, *cells in records]
    # A row that has nothing but its one label is empty.
    width = -1 if len(names) == len(frame.columns) + 1 else len(names)
    filled = [row for row in rows if not all(map(is_empty, row[1][:width]))]
    header = [re.sub(r"^Unnamed: \d+$|\ufeff", "", str(name)).strip() for name in names]
    return Table(header, filled, None)


def cell_of(value: Any) -> Any:
    if isinstance(value := plain(value), bytes):
        value = value.decode()
    if isinstance(value, str):
        return value.strip()
    return "" if not hasattr(value, "__len__") and is_blank(value) else value


def is_empty(cell: Any) -> bool:
    return isinstance(cell, str) and not cell


def _text(table: Any) -> str:
    if isinstance(table, str | os.PathLike):
        data = Path(table).read_bytes()
    elif not hasattr(table, "read"):
        raise TypeError(
            f"expected a path, an open file or a DataFrame, not {type(table).__name__}"
        )
    else:
        try:
            data = table.read()
        except UnicodeError:  # it was opened in another encoding than it has
            table.buffer.seek(0)
            data = table.buffer.read()
    if isinstance(data, str) and not data.startswith(("\xef\xbb\xbf", "\xff\xfe")):
        return data
    if isinstance(data, str):  # a byte-order mark that was read as Windows-1252
        data = data.encode(getattr(table, "encoding", None) or "cp1252")
    encodings = ["utf-8", "cp1252"]
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    is_binary = len(encodings) > 1 and re.search(
        rb"[\0-\x08].*[\0-\x08]", data[:4096], re.DOTALL
    )
    if is_binary or data.startswith((b"PK\x03", b"\x1f\x8b", b"%PDF", b"PAR1")):
        raise ValueError(
            "this is no CSV file, but a binary one such as a workbook, a database or "
            "an archive; read it with pandas or GeoPandas, and pass the DataFrame"
        )
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
        # Text that is partly UTF-8 would get other names in Windows-1252.
        if not _BY_CHANCE.sub(b"-", data).decode("utf-8", "ignore").isascii():
            break
    raise ValueError(
        f"line {line} is not in the encoding of the rest, or the file is in none of "
        "UTF-8, UTF-16 and Windows-1252; save all its parts as UTF-8"
    )


def _find_header(
    lines: list[str], separators: str, wanted: set[str]
) -> tuple[int, str]:
    """Return the first line with all `wanted` names, or else the likeliest one.

    A note such as "columns: source, target" gives way to a header below it.
    """
    best, best_score = (0, separators[0]), (0, 0, 0)
    word = max((word for name in wanted for word in name.split()), key=len, default="")
    for first, line in enumerate(lines):
        for separator in separators * (first < _MOST_NOTES or word in line.casefold()):
            with suppress(csv.Error):
                rest = map(lines.__getitem__, range(first, len(lines)))
                cells = next(
                    csv.reader(rest, delimiter=separator, skipinitialspace=True)
                )
                names = set(map(column_key, cells)) - {""}
                is_note = any(":" in name or "#" in name[:1] for name in names - wanted)
                if wanted <= names and not is_note:
                    return first, separator
                score = len(wanted & names), not is_note, len(names)
                if score > best_score:
                    best, best_score = (first, separator), score
    return best


def _parse(
    lines: list[str], first: int, separator: str
) -> Iterator[tuple[str, list[str]]]:
    # With the spaces around quoted cells gone, the reader can be strict. Otherwise
    # a quote that is never closed would swallow the rows after it.
    mark = re.escape(separator)
    space = rf"[^\S\n{mark}]*+"
    quoted = rf'(?<![^\n{mark}]){space}("(?:[^"]|"")*+"){space}(?=[\n{mark}])'
    text = re.sub(quoted, r"\1", "".join(lines[first:]))
    rest = (f"{line}\n" for line in text.split("\n"))
    reader = csv.reader(rest, delimiter=separator, strict=True, skipinitialspace=True)
    line = first + 1
    try:
        for cells in reader:
            yield f"line {line}", [cell.strip().lstrip("\ufeff") for cell in cells]
            line = first + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"line {line} cannot be read ({error}); a quote that opens a cell must "
            "close it, and one inside such a cell must be doubled"
        ) from None
