"""Print benchmark tables. Times are compared only within one run."""

import argparse
import csv
import importlib
import os
import pkgutil
import platform
import time
import warnings
from importlib.metadata import version
from pathlib import Path

from .measure import TABLES, shown


def main():
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name.startswith("bench_"):
            importlib.import_module(f".{module.name}", __package__)
    parser = argparse.ArgumentParser(prog="tox -e bench --", description=__doc__)
    parser.add_argument(
        "what",
        nargs="*",
        help=f"tables ({', '.join(TABLES)}, or all: the default), and paths of "
        "node-link JSON files, gzipped or not, for the tables on real graphs",
    )
    parser.add_argument("--scale", type=float, default=1, help="shrink the graphs")
    parser.add_argument("--csv", type=Path, help="a folder to save the tables in")
    options = parser.parse_intermixed_args()
    if "all" in options.what:
        options.what = [*TABLES, *(word for word in options.what if word != "all")]
    options.files = [Path(word) for word in options.what if word not in TABLES]
    for path in options.files:
        if not path.is_file():
            parser.error(f"{path} is neither a table nor a file")
    names = [word for word in options.what if word in TABLES]
    names = names or (["files"] if options.files else list(TABLES))
    if options.csv:
        options.csv.mkdir(parents=True, exist_ok=True)

    warnings.filterwarnings(
        "ignore", "some names .* differ only in spelling"
    )  # real names
    packages = [f"{name} {version(name)}" for name in ("networkx", "numpy", "numba")]
    print(f"{os.cpu_count()} cores", platform.machine(), *packages, sep=", ")
    for name in names:
        print(f"\n{name}: {TABLES[name].__doc__}")
        rows, began = [], time.monotonic()
        for row in TABLES[name](options):
            if not rows:
                rows.append(list(row))
                print_line(row, row)
            assert list(row) == rows[0], "each row must have the same columns"
            rows.append([shown(value) for value in row.values()])
            print_line(rows[-1], row)
        print(f"({(time.monotonic() - began) / 60:.1f} minutes)")
        if options.csv and rows:
            with open(options.csv / f"{name}.csv", "w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)


def print_line(cells, headings):
    first, *rest = cells
    widths = [max(10, len(heading)) for heading in list(headings)[1:]]
    print(first.ljust(34), *map(str.rjust, rest, widths), sep="  ", flush=True)


if __name__ == "__main__":
    main()
