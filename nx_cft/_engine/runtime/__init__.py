"""How the engine runs.

`compile` switches between Python and Numba, by the guesses of `outlook`. A kernel gets
its `arguments` in a form for each. Only `numba_binding` and `numba_types` import Numba.

`workers` runs tasks and slices their work, and only `joblib_binding` imports joblib.
Tasks report their `progress`. `memory` knows what fits, and an `allowance` caps a
search by its work.
"""
