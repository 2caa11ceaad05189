"""A simulator that runs every gate, on states with few branches. It knows nothing of searches.

`tables.py` turns blocks into integers, `kernel.py` runs those on the arrays of `branches.py`, and
`simulator.py` drives the kernel. Numba loads slowly, so only `tables.py`, `codes.py`, `noise.py`,
`simulate.py` and `state.py` may be imported early.
"""
