"""How kernels run.

A *kernel* is a function that may be compiled, with the *steps* that it calls. It counts
its *work*, about 1 for an arc, and returns to Python when its *quota* of that is spent.

`compile` switches between Python and Numba, by the guesses of `cost_model`, and hands a
kernel its `arguments`. Only the `numba_*` modules import Numba; read `numba_binding`.

`workers` runs tasks and slices their work, and only `joblib_binding` imports joblib.
Tasks report their `progress`, and a search is capped there by its work. `host` knows
what fits in memory, and how to start another Python.
"""
