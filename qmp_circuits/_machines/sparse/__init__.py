"""A simulator that runs every gate, on states with few branches.

`tables.py` turns blocks into integers, `kernel.py` runs those on the planes of `windows.py`, and
`simulator.py` drives the kernel. Numba loads slowly, so `machine.py` imports the last three late.
"""
