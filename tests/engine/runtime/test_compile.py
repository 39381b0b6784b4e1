import shutil
from pathlib import Path

import pytest

import nx_cft

SEARCH = """
    import numpy as np
    from nx_cft._engine.core import network, search
    from nx_cft._engine.runtime import compile
    compile.mode = "always"
    tail, head = np.array([[0, 1], [1, 2]], np.int32)
    path = network.Network.build(3, tail, head, np.ones(2), directed=True)
    print(search.shortest_paths(path, 0)[0].distance.tolist())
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
        nx_cft._engine.runtime.compile.PATIENCE = float("inf")
        G = nx.gnm_random_graph(80, 400, seed=0)
        nx_cft.cft_distance_preserver(G, [0, 1], single_faults="edges")
        print({"numba", "joblib", "tqdm", "scipy", "matplotlib"} & set(sys.modules))
    """
    assert run_python(script) == "set()"


def test_small_jobs_add_up(run_python):
    script = """
        import sys, numpy as np
        from nx_cft._engine.core import rows
        from nx_cft._engine.runtime import compile
        compile.PATIENCE = 1e-9
        for _ in range(2):
            rows.Rows.grouped(np.arange(9), np.arange(9), 9)
            print("numba" in sys.modules)
    """
    assert run_python(script).split() == ["False", "True"]


def test_numba_switched_off(run_python):
    script = """
        import networkx as nx, nx_cft
        nx_cft._engine.runtime.compile.LARGE_ARRAY = 100
        G = nx.cycle_graph(200)
        print(len(nx_cft.cft_distance_preserver(G, 0, single_faults="edges").edges))
    """
    assert run_python(script, NUMBA_DISABLE_JIT="1") == "200"


@pytest.mark.parametrize("error", ["ImportError", "AttributeError"])
def test_numba_cannot_be_imported(error, package, run_python):
    (package / "numba.py").write_text(f"raise {error}('needs an older NumPy')")
    script = """
        import warnings, networkx as nx, nx_cft
        nx_cft._engine.runtime.compile.LARGE_ARRAY = 100
        G = nx.cycle_graph(200)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for _ in range(2):
                H = nx_cft.cft_distance_preserver(G, [0, 9], single_faults="edges")
        print(len(H.edges), len(caught), caught[0].message)
    """
    printed = run_python(script, package)
    assert printed.startswith("200 1 Numba cannot be imported (needs an older NumPy)")


def test_an_edit_to_a_step_misses_the_cache(package, run_python):
    options = {"NUMBA_CACHE_DIR": str(package / "cache")}
    script = SEARCH.replace("np.ones(2)", "np.array([1.0, 2.0])")
    assert run_python(script, package, **options) == "[0.0, 1.0, 3.0]"
    assert list(package.glob("cache/**/*_dijkstra_from*.nbc"))
    heap = package / "nx_cft/_engine/core/heap.py"
    edit = "= key, item\n    return size + 1"
    heap.write_text(heap.read_text().replace(edit, edit.replace("key,", "key - 1,")))
    assert run_python(script, package, **options) == "[0.0, 0.0, 1.0]"


def test_a_damaged_cache_is_ignored(package, run_python):
    options = {"NUMBA_CACHE_DIR": str(package / "cache")}
    run_python(SEARCH, package, **options)
    files = list(package.glob("cache/**/*.nb?"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert run_python(SEARCH, package, **options) == "[0.0, 1.0, 2.0]"


def test_no_cache_can_be_written(package, run_python):
    blocker = package / "nx_cft/_engine/core/__pycache__"
    blocker.write_text("a file, where a folder would have to be")
    options = dict.fromkeys(["NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"], str(blocker))
    assert run_python(SEARCH, package, **options) == "[0.0, 1.0, 2.0]"
