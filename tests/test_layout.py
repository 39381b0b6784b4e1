"""Imports point one way, and kernels see only arrays."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nx_cft

ROOT = Path(nx_cft.__file__).parent
#: A folder imports only from those after it.
ORDER = """lower_bounds _drawing _upgrades _capacity _loads _reports _detours _oracle
_diverse _spanner _pairwise _distance _walks _flow _checks _inspection _tables _solver
_graph _routing _fault_sets _search _runtime _docs _dispatch _networkx"""
MODULES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts): path.read_text(
        "utf-8"
    )
    for path in ROOT.glob("*/**/*.py")
}


@cache
def imports(module):
    found = set()
    for node in ast.walk(ast.parse(MODULES[module])):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            name = "." * node.level + (node.module or "")
            base = resolve_name(name, module.rpartition(".")[0])
            found |= {base} | {f"{base}.{alias.name}" for alias in node.names}
    return found


@pytest.mark.parametrize("folder", sorted({name.split(".")[1] for name in MODULES}))
def test_imports_point_down(folder):
    allowed = ORDER.split()[ORDER.split().index(folder) :]
    for module in (name for name in MODULES if name.split(".")[1] == folder):
        own = [name for name in imports(module) if name.startswith("nx_cft.")]
        assert {name.split(".")[1] for name in own} <= set(allowed), module


def test_no_kernel_can_reach_networkx():
    names = "kernel", "for_each", "step"
    marks = [f"nx_cft._runtime.compile.{name}" for name in names]
    reached = [name for name in MODULES if not imports(name).isdisjoint(marks)]
    assert len(reached) > 40
    for module in reached:
        outside = {"networkx", "nx_cft._networkx", "nx_cft._dispatch"}
        assert outside.isdisjoint(imports(module)), module
        reached += (imports(module) & MODULES.keys()) - set(reached)
