"""A simulator that runs every gate, on states with few branches. It knows nothing of searches.

`tables.py` turns blocks into integers, `kernel.py` runs those on the arrays of `branches.py`, and
`simulator.py` drives the kernel. Numba loads slowly, so `machine.py` imports those late.
"""
