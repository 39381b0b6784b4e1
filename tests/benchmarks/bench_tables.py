"""Reading tables."""

import io
import random
from functools import partial

import networkx as nx
import pandas as pd

import nx_cft

from .measure import best_times, table


def links(rows, separator=",", mark="."):
    """Every length is another text, and a tenth of the links have a parallel one."""
    rng, lines = random.Random(0), [["source", "target", "km", "color", "price"]]
    for i in range(rows):
        u = i - (i % 10 == 9)
        km, price = (f"{rng.uniform(0, 99):.6f}".replace(".", mark) for _ in range(2))
        lines.append([f"n{u // 2}", f"n{u // 2 + 1 + u % 2}", km, f"d{i // 3}", price])
    return "\n".join(map(separator.join, lines))


def trips(rows):
    cells = (f"z{i // 1000},z{i % 1000},{i % 977}.5" for i in range(rows))
    return "\n".join(["source,target,volume", *cells])


def matrix(cells):
    zones = [f"z{i}" for i in range(round(cells**0.5))]
    rng = random.Random(0)
    rows = ([zone, *(f"{rng.random():.4f}" for _ in zones)] for zone in zones)
    return "\n".join(map(",".join, [["", *zones], *rows]))


def from_text(read, text):
    return read(io.StringIO(text))


@table
def tables(options):
    """Seconds to read a million rows or cells, and how many times that of a tenth."""
    read_links = partial(nx_cft.read_links, weight="km")

    def by_pandas(file):
        frame = pd.read_csv(file)
        return nx.from_pandas_edgelist(
            frame, edge_attr=True, create_using=nx.MultiGraph
        )

    for name, write, read in [
        ("links", links, read_links),
        ("links, decimal commas", partial(links, separator=";", mark=","), read_links),
        ("links, by pandas and NetworkX", links, by_pandas),
        ("demand", trips, nx_cft.read_demand),
        ("matrix", matrix, nx_cft.read_demand_matrix),
    ]:
        texts = (write(int(size * options.scale)) for size in (100_000, 1_000_000))
        few, many = best_times(*(partial(from_text, read, text) for text in texts))
        yield {"table": name, "seconds": many, "times a tenth": many / few}
