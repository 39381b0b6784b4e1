import io
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import nx_cft
from nx_cft._runtime import compile as switch
from nx_cft._runtime import cost_model, workers
from nx_cft._search.heap import Heap

SEARCH = """
    import numpy as np
    from nx_cft._search import network, search
    from nx_cft._runtime import compile
    compile.mode = "always"
    tail, head = np.array([[0, 1], [1, 2]], np.int32)
    path = network.Network.build(3, tail, head, np.array([1.0, 2.0]), directed=True)
    print(search.shortest_paths(path, 0)[0].distance.tolist())
"""
TWICE = """
    import warnings, networkx as nx, nx_cft
    nx_cft._runtime.compile.mode = "always"
    G = nx.cycle_graph(200)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            H = nx_cft.cft_distance_preserver(G, [0, 9], single_faults="edges")
    print(len(H.edges), len(caught), caught[0].message)
"""
UPGRADE = """
    import pathlib
    heap = pathlib.Path("nx_cft/_search/heap.py")
    old = "= key, item\\n    return size + 1"
    heap.write_text(heap.read_text().replace(old, old.replace("key,", "key - 1,")))
"""


@pytest.fixture
def package(tmp_path):
    """Copy the package, so that its compile cache is empty."""
    source, ignore = Path(nx_cft.__file__).parent, shutil.ignore_patterns("__pycache__")
    shutil.copytree(source, tmp_path / "nx_cft", ignore=ignore)
    return tmp_path


def test_a_small_job_imports_nothing_heavy(run_python):
    script = """
        import sys, networkx as nx, nx_cft
        nx_cft._runtime.compile.PATIENCE = float("inf")
        G = nx.gnm_random_graph(80, 400, seed=0)
        nx_cft.cft_distance_preserver(G, [0, 1], single_faults="edges")
        print({"numba", "joblib", "tqdm", "scipy", "matplotlib"} & set(sys.modules))
    """
    assert run_python(script) == "set()"


def test_no_tiny_job_imports_numba(run_python):
    script = """
        import sys, networkx as nx, nx_cft
        from tests.graph.functions import ALL
        nx_cft._runtime.compile.PATIENCE = float("inf")
        G = nx.cycle_graph(5)
        G.edges[0, 1]["color"] = "a"
        for call in ALL.values():
            call(G, single_faults="edges")
        nx_cft._precompile._run_every_kind_of_job()
        print("numba" in sys.modules)
    """
    assert run_python(script) == "False"


def test_the_digest_of_a_zip_is_that_of_its_code(package, run_python):
    script = "import nx_cft._runtime.compile as c; print(c._DIGEST, c.__file__)"
    path = shutil.make_archive(package / "zipped", "zip", package, "nx_cft")
    shutil.rmtree(package / "nx_cft")
    digest, file = run_python(script, package, PYTHONPATH=path).split()
    assert (digest, "zipped.zip" in file) == (run_python(script).split()[0], True)


def test_an_untested_numba_keeps_its_own_cache(tmp_path, run_python):
    script = f"""
    import numba; numba.__version__ = "0.99.0"{SEARCH}
    from nx_cft._runtime import numba_cache
    print(numba_cache._cache_class.cache_info().currsize)
    """
    assert run_python(script, NUMBA_CACHE_DIR=str(tmp_path)) == "[0.0, 1.0, 3.0]\n0"
    assert list(tmp_path.glob("**/*search_to*.nbc"))


def test_small_jobs_add_up(run_python):
    script = """
        import sys, numpy as np
        from nx_cft._search import rows
        from nx_cft._runtime import compile
        compile.PATIENCE = 1e-9
        for _ in range(2):
            rows.Rows.grouped(np.arange(9), np.arange(9), 9)
            print("numba" in sys.modules)
    """
    assert run_python(script).split() == ["False", "True"]


def test_numba_switched_off(run_python):
    script = """
        import networkx as nx, nx_cft
        nx_cft._runtime.compile.LARGE_ARRAY = 100
        G = nx.cycle_graph(200)
        print(len(nx_cft.cft_distance_preserver(G, 0, single_faults="edges").edges))
    """
    assert run_python(script, NUMBA_DISABLE_JIT="1") == "200"


@pytest.mark.parametrize("error", ["ImportError", "AttributeError"])
def test_numba_cannot_be_imported(error, package, run_python):
    (package / "numba.py").write_text(f"raise {error}('needs an older NumPy')")
    printed = run_python(TWICE, package)
    assert printed.startswith("200 1 Numba cannot be imported (needs an older NumPy)")


WHICH_WAY = """
    from nx_cft._runtime import numba_binding
    print(bool(numba_binding._way()), bool(search.search_to.compiled))
"""


@pytest.mark.parametrize(
    "clash",
    [
        "numba.__version__ = '0.99.0'",
        "del codegen.JITCodeLibrary",
        "import nx_cft._runtime.numba_internals as own; own.compiler = None",
        "import nx_cft._runtime.numba_internals as own; own._IDLE_PASSES = {"
        "'NopythonTypeInference'}",
    ],
)
def test_numba_has_changed_inside(clash, tmp_path, run_python):
    start = "import numba; from numba.core import codegen; numba.njit(lambda: 0)()"
    script = f"\n    {start}; {clash}{SEARCH}{WHICH_WAY}"
    printed = run_python(script, NUMBA_CACHE_DIR=str(tmp_path))
    assert printed.splitlines() == ["[0.0, 1.0, 3.0]", "False True"]


def test_numba_cannot_compile_either_way(tmp_path, run_python):
    clash = "from numba.core import codegen; codegen.JITCodeLibrary.finalize = None"
    printed = run_python(f"\n    {clash}{TWICE}", NUMBA_CACHE_DIR=str(tmp_path))
    assert printed.startswith("200 1 Numba cannot ")
    assert "runs uncompiled" in printed


def test_compiled_code_takes_only_the_arrays_that_it_was_made_for(compiled):
    def total(heap, size):
        return heap.keys[size] + heap.items[size]

    kernel, items = switch.Kernel(total), np.arange(3, dtype=np.int32)
    for kind in np.float64, np.int64, np.int32, np.float64:
        assert kernel(Heap(np.array([5, 6, 7], kind), items), 2) == 9
    assert len(kernel.compiled) == 3
    with pytest.raises(TypeError, match="contiguous"):
        kernel(Heap(np.zeros(6)[::2], items), 2)


def test_an_upgrade_under_a_running_process_misses_its_cache(package, run_python):
    """Only a step changes, in another file than the kernel's."""
    options = {"NUMBA_CACHE_DIR": str(package / "cache")}
    script = "\n    import nx_cft" + UPGRADE + SEARCH
    assert run_python(script, package, **options) == "[0.0, 1.0, 3.0]"
    assert list(package.glob("cache/**/*search_to*.nbc"))
    assert run_python(SEARCH, package, **options) == "[0.0, 0.0, 1.0]"


def test_a_damaged_cache_is_ignored(package, run_python):
    options = {"NUMBA_CACHE_DIR": str(package / "cache")}
    run_python(SEARCH, package, **options)
    files = list(package.glob("cache/**/*.nb?"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert run_python(SEARCH, package, **options) == "[0.0, 1.0, 3.0]"


def test_no_cache_can_be_written(package, run_python):
    blocker = package / "nx_cft/_search/__pycache__"
    blocker.write_text("a file, where a folder would have to be")
    options = dict.fromkeys(["NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"], str(blocker))
    assert run_python(SEARCH, package, **options) == "[0.0, 1.0, 3.0]"


READ_ONLY = """
    import tempfile, warnings
    from numba.core import caching, event
    def refuse(*_, **__):
        raise PermissionError  # as for any user but root
    tempfile.TemporaryFile = caching.IndexDataCacheFile.save = refuse
    recorder = event.RecordingListener()
    event.register("numba:compile", recorder)
    warnings.showwarning = lambda message, *_: print(message)
"""


@pytest.mark.parametrize("folder", ["cache", ""])
def test_a_filled_cache_that_cannot_be_written(folder, package, run_python):
    options = {"NUMBA_CACHE_DIR": folder and str(package / folder)}
    run_python(SEARCH, package, **options)
    for source in package.rglob("*.py"):  # as in an image
        os.utime(source, (0, 0))
    script = f"{READ_ONLY}{SEARCH}    print(len(recorder.buffer) > 0)"
    assert run_python(script, package, **options) == "[0.0, 1.0, 3.0]\nFalse"
    printed = run_python(script, package, NUMBA_CPU_NAME="generic", **options)
    assert printed.count("cannot write to its cache") == 1


def test_real_jobs_switch_as_they_go_from_an_empty_cache(tmp_path, run_python):
    """This is the mode that users get. Either mode alone must give the same."""
    script = """
        import warnings, nx_cft
        from nx_cft._runtime import compile
        from tests import graphs
        G, rules = graphs.in_groups(graphs.road(12_000)), {"weight": "weight"}
        warnings.filterwarnings("ignore", ".*have no route")
        warnings.filterwarnings("error", ".*uncompiled")
        def jobs():
            yield list(nx_cft.cft_distance_preserver(G, [0, 5], **rules).edges)
            yield nx_cft.cft_access_report(G, [0, 5], cutoff=0.7, n_jobs=2, **rules)
            yield nx_cft.cft_load_report(G, [(v, 0) for v in G], **rules)
        switching = list(jobs())
        both = [k for k in compile.kernels if k.compiled and k.seconds]
        plain = [k for k in compile.kernels if k.seconds and not k.compiled]
        compile.mode = "always"
        print(switching == list(jobs()), len(both) > 0, len(plain) > 0)
    """
    assert run_python(script, NUMBA_CACHE_DIR=str(tmp_path)) == "True True True"


def test_nothing_compiles_after_precompile(run_python):
    """Every other test checks that its calls have the same types: see conftest."""
    nx_cft.precompile(n_jobs=2)
    script = """
        import nx_cft
        from numba.core import event
        from nx_cft._runtime import compile
        from tests import graphs
        from tests.graph.functions import ALL
        compile.mode = "always"
        with event.install_recorder("numba:compile") as recorder:
            nx_cft._precompile._run_every_kind_of_job()
            for cls in graphs.CLASSES:
                G = cls([(0, 1, {"color": "a"}), (0, 2, {"color": "b"}), (2, 1)])
                for name, call in ALL.items():
                    if not (name == "spanner" and G.is_directed()):
                        call(G)
        print(len(recorder.buffer), {len(k.compiled) for k in compile.kernels})
    """
    assert run_python(script) == "0 {1}"


class Machine:
    """Stands in for Numba and the clock. An item takes a second, and compiling ten."""

    def __init__(self, folder):
        self.folder, self.now, self.is_built = folder, 0.0, False

    def is_cached(self, *_):
        return self.is_built

    def cache_file(self, _, name):
        return self.folder / name

    def build(self, *_):
        self.is_built = True
        return lambda items: 1

    def plain_items(self, count):
        """Run a job as a new process would. Return how much of it was uncompiled."""

        def one_item(items):
            self.now += 1
            return 1

        kernel, began = switch.Kernel(one_item), self.now
        items = np.zeros(count)
        workers.work_through(lambda rest, _: kernel(rest), items, 1, lambda _: None)
        return self.now - began


@pytest.fixture
def machine(monkeypatch, tmp_path):
    machine = Machine(tmp_path)
    monkeypatch.setattr(switch.time, "thread_time", lambda: machine.now)
    monkeypatch.setattr(cost_model, "compile_seconds", lambda *_: 10.0)
    monkeypatch.setattr(switch, "_native", lambda: machine)
    monkeypatch.setattr(switch, "mode", "auto")
    monkeypatch.setattr(switch, "_numba_in_use", True)
    monkeypatch.setattr(switch, "_interpreted_seconds", 0.0)
    monkeypatch.setattr(switch, "_compile_seconds", 0.0)
    return machine


@pytest.mark.parametrize(("items", "plain"), [(3, 3), (9, 9), (15, 1), (1000, 1)])
def test_the_work_that_is_left_decides(items, plain, machine):
    assert machine.plain_items(items) == plain


@pytest.mark.parametrize(("items", "plain"), [(60, 3), (100, 2), (1000, 1)])
def test_a_short_sample_counts_in_proportion(items, plain, machine, monkeypatch):
    monkeypatch.setattr(cost_model, "compile_seconds", lambda *_: 40.0)
    assert machine.plain_items(items) == plain


def test_a_script_that_is_run_again_ends_up_compiled(machine):
    assert [machine.plain_items(2) for _ in range(5)] == [2, 2, 0, 0, 0]


@pytest.mark.parametrize("is_watched", [True, False])
def test_a_person_is_told_once_of_the_wait(is_watched, machine, monkeypatch, capsys):
    stream = io.StringIO()
    stream.isatty = lambda: is_watched
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    for _ in range(2):
        machine.is_built = False
        machine.plain_items(100)
    assert stream.getvalue().count("is compiling") == is_watched
    assert not capsys.readouterr().out
