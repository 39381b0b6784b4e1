"""How the engine runs: `compile` switches between Python and Numba, which only
`numba_binding` imports. `workers` has joblib, progress and Ctrl-C, and `memory` knows
what fits.
"""
