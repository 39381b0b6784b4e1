"""Find the rows of a CSV file or a workbook, from its header on."""

import csv
import io
import os
import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import is_zipfile

from .cells import is_number
from .roles import column_key

_MOST_NOTES = 1000  # lines above the header


class Sheet(NamedTuple):
    rows: list[list[Any]]  # none is empty
    lines: list[int]
    separator: str | None  # None in a workbook


def is_file(table: Any) -> bool:
    is_open = hasattr(table, "read") and not hasattr(table, "columns")
    return is_open or isinstance(table, str | os.PathLike)


def read_sheet(file: Any, names: Iterable[Any], encoding: Any, sheet: Any) -> Sheet:
    """Read from the row that has the `names`, or with none from the top."""
    wanted, path = set(map(column_key, names)), str(getattr(file, "name", file))
    if sheet is not None or path.lower().endswith((".xlsx", ".xlsm")):
        return _of_workbook(file, wanted, sheet)
    if "\0" in (text := _text(file, encoding)):
        raise ValueError("this is no text; pass encoding, or for a workbook its sheet")
    lines, separators = re.split(r"\r*\n|\r", text.replace("\ufeff", "")), ",;\t|"
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        lines[0], separators = "", declared[1]
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))

    def fit(separator: str) -> tuple[Any, int]:
        # Each line is tried on its own, as a note may open a quote.
        starts = (lines[i : i + 5] for i in range(min(len(lines), _MOST_NOTES)))
        dialect: Any = {"delimiter": separator, "skipinitialspace": True}
        rows = [next(csv.reader((f"{x}\n" for x in s), **dialect)) for s in starts]
        return _header_among(rows, wanted)

    fits = {mark: fit(mark) for mark in sorted(separators, key=",".__eq__)}
    separator = max(fits, key=lambda mark: fits[mark][0])
    first = fits[separator][1]
    return _of_csv("\n".join(lines[first:]).rstrip("\x1a"), separator, first + 1)


def _contents(file: Any) -> Any:
    return file.read() if hasattr(file, "read") else Path(file).read_bytes()


def _text(file: Any, encoding: str | None) -> str:
    from bs4 import UnicodeDammit

    likely = ["utf-8", "windows-1252"]
    is_text_file = isinstance(file, io.TextIOWrapper) and file.seekable()
    if is_text_file and not file.buffer.tell():
        file, likely = file.buffer, [file.encoding, *likely]  # often just a default
    if isinstance(data := _contents(file), str):
        return data
    if encoding is not None:
        return data.decode(encoding)
    return UnicodeDammit(data, user_encodings=likely).unicode_markup or ""


def _header_among(rows: list[list[Any]], wanted: set[str]) -> tuple[Any, int]:
    """Return the best row's fit, and its place. A matrix fits by its numbers."""
    if not wanted:  # "1,000,000" counts as three, or to split it would seem better
        cells = [str(cell).strip() for row in rows for cell in row[1:50]]
        return [sum(1 + cell.count(",") for cell in cells if is_number(cell))], 0

    def fit(row: list[Any]) -> tuple[int, bool, int]:
        names = set(map(column_key, row)) - {""}
        is_note = any(":" in name or name[0] == "#" for name in names - wanted)
        return len(wanted & names), not is_note, 0 if wanted <= names else len(names)

    fits = list(map(fit, rows)) or [fit([])]
    return max(fits), fits.index(max(fits))


def _of_csv(text: str, separator: str, first: int) -> Sheet:
    mark, sheet, line = re.escape(separator), Sheet([], [], separator), first
    quote = "'" if re.search(rf"{mark}'[A-Z]+ ?\(", text) else '"'  # around a shape
    if quote in text:
        # With no spaces around its quoted cells, the reader can be strict. Otherwise a
        # quote that is never closed would swallow the rows after it.
        space, cell = rf"[^\S\n{mark}]*+", '"(?:[^"]|"")*+"'.replace('"', quote)
        padded = rf"(?<![^\n{mark}]){space}({cell}){space}(?![^\n{mark}])"
        text = re.sub(padded, r"\1", text)
    file = io.StringIO(text)
    reader = csv.reader(file, delimiter=separator, quotechar=quote, strict=True)
    try:
        for row in reader:
            if "".join(row).strip():
                sheet.rows.append(row)
                sheet.lines.append(line)
            line = first + reader.line_num
    except csv.Error as error:
        raise ValueError(
            f"line {line} cannot be read ({error}); a quote that opens a cell must "
            "close it, and one inside such a cell must be doubled"
        ) from None
    return sheet


def _of_workbook(file: Any, wanted: set[str], sheet: Any) -> Sheet:
    sheets = _sheets_of(file, sheet)
    fits = {n: _header_among(rows[:_MOST_NOTES], wanted) for n, rows in sheets.items()}
    best = max(fits, key=lambda name: fits[name][0])
    rivals = [name for name in fits if fits[name][0][0] >= (len(wanted) or 2)]
    if len(rivals) > 1:
        raise ValueError(
            f"the sheets {rivals} may each be the table; name one as sheet"
        )
    rows, first = sheets[best], fits[best][1]
    filled = [i for i in range(first, len(rows)) if "".join(map(str, rows[i])).strip()]
    return Sheet([rows[i] for i in filled], [i + 1 for i in filled], None)


def _sheets_of(file: Any, chosen: Any) -> dict[str, list[list[Any]]]:
    """Read cells as they are shown. pandas takes errors and merged cells for blanks."""
    from openpyxl import load_workbook

    if not is_zipfile(data := io.BytesIO(_contents(file))):
        raise ValueError("this is no workbook in the format .xlsx")
    book, formulas = load_workbook(data, data_only=True), load_workbook(data, True)
    sheets = {}
    for place, sheet in enumerate(book.worksheets):
        if chosen in (None, place, sheet.title):
            for cell in chain.from_iterable(formulas[sheet.title].rows):
                shown = cell.data_type == "f" and sheet[cell.coordinate]
                if shown and (shown.data_type, shown.value) == ("n", None):
                    shown.value = "#UNCALCULATED!"
            rows = [["" if c is None else c for c in row] for row in sheet.values]
            for left, top, _, bottom in (span.bounds for span in sheet.merged_cells):
                for row in rows[top:bottom]:
                    row[left - 1] = rows[top - 1][left - 1]
            sheets[sheet.title] = rows
    if not sheets:
        raise ValueError(f"the sheet {chosen!r} is not among {book.sheetnames}")
    return sheets
