import os
import subprocess
import sys
import textwrap
from pathlib import Path

import highspy
import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from nx_cft import _precompile
from nx_cft._runtime import arguments
from nx_cft._runtime import compile as switch

os.environ.setdefault("MPLBACKEND", "agg")

# `in_both_modes` keeps nothing from one example to the next, and compiling takes time.
_SLOW_IS_FINE = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=200, derandomize=True, **_SLOW_IS_FINE)
settings.register_profile(
    "long", max_examples=1000, derandomize=False, print_blob=True, **_SLOW_IS_FINE
)
settings.register_profile("few", max_examples=30, derandomize=True, **_SLOW_IS_FINE)
settings.load_profile("quick")

#: What a drawn graph may well deserve. Each has a test of its own.
_FAIR_WARNINGS = [
    "nothing can fail",
    "have no route",
    "that cannot fail, such as",
]
#: Beyond their property tests, these hold hard cases for our own logic.
_OUR_ALGORITHMS = tuple(
    f"tests/{path}"
    for path in (
        *(
            "search",
            "distance",
            "pairwise",
            "spanner",
            "flow",
            "detours",
            "lower_bounds",
        ),
        *("upgrades/test_plans", "loads/test_loads", "reports/test_reports"),
    )
)


def pytest_addoption(parser):
    parser.addoption(
        "--documented-numba",
        action="store_true",
        help="run just the compiled property tests, as on an untested release of Numba",
    )
    parser.addoption(
        "--library-versions",
        action="store_true",
        help="run just what the versions of other libraries can change",
    )


def _runs_drawn_cases_compiled(item):
    is_drawn = is_hypothesis_test(getattr(item, "function", None))
    return is_drawn and not {"compiled", "in_both_modes"}.isdisjoint(item.fixturenames)


def pytest_collection_modifyitems(config, items):
    if config.getoption("--documented-numba"):
        from nx_cft._runtime import numba_binding

        numba_binding.TESTED.clear()
        items[:] = filter(_runs_drawn_cases_compiled, items)
    if config.getoption("--library-versions"):
        items[:] = [
            item
            for item in items
            if is_hypothesis_test(getattr(item, "function", None))
            or not item.nodeid.startswith(_OUR_ALGORITHMS)
        ]
    fair = pytest.mark.filterwarnings(f"ignore:.*({'|'.join(_FAIR_WARNINGS)})")
    for item in items:
        if is_hypothesis_test(getattr(item, "function", None)):
            item.add_marker(fair)


@pytest.fixture(autouse=True, scope="session")
def _only_what_precompile_covers():
    """Fail any test that calls a kernel with other types than `precompile` does."""
    covered = {kernel: arguments.layout_of(a) for kernel, a in _precompile._calls()}
    run = switch.Kernel.__call__

    def call(kernel, *args):
        if kernel in switch.kernels:
            assert arguments.layout_of(args) == covered.get(kernel), kernel.name
        return run(kernel, *args)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(switch.Kernel, "__call__", call)
        yield


@pytest.fixture(autouse=True)
def _uncompiled_by_default(monkeypatch):
    """Keep a test's mode from depending on the tests before it."""
    monkeypatch.setattr(switch, "mode", "never")


@pytest.fixture
def compiled(_uncompiled_by_default, monkeypatch):
    monkeypatch.setattr(switch, "mode", "always")


class Checked:
    """An array that refuses what compiled code would get silently wrong."""

    def __init__(self, view):
        self.view = view

    def __len__(self):
        return len(self.view)

    def __getitem__(self, index):
        assert index >= 0
        return self.view[index]

    def __setitem__(self, index, value):
        assert index >= 0
        self.view[index] = value


@pytest.fixture
def in_both_modes(monkeypatch):
    """Call a function uncompiled and compiled, and return the one result."""
    convert = switch._as_memoryview

    def checked(value):
        value = convert(value)
        return Checked(value) if isinstance(value, memoryview) else value

    monkeypatch.setattr(switch, "_as_memoryview", checked)

    def call(function):
        results = []
        for mode in ("never", "always"):
            monkeypatch.setattr(switch, "mode", mode)
            results.append(function())
        assert results[0] == results[1]
        return results[0]

    return call


@pytest.fixture
def solver_ends(monkeypatch):
    """Return a function that makes every solve end at once, with a given status."""

    def end_with(status):
        found = getattr(highspy.HighsModelStatus, status)
        monkeypatch.setattr(highspy.Highs, "run", lambda _: None)
        monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: found)

    return end_with


@pytest.fixture
def run_python():
    """Run a script in a new interpreter, and return what it printed."""

    def run(script, path=Path(__file__).parents[1], **variables):
        done = subprocess.run(
            [sys.executable, "-c", textwrap.dedent(script)],
            env={**os.environ, "PYTHONPATH": str(path), **variables},
            cwd=path,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
