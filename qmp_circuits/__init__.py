"""Quantum Matching Pursuit as real Qiskit circuits.

The names in ``__all__`` are the public interface. Everything below an underscore is private.
"""

import os as _os

import lazy_loader as _lazy_loader

from ._version import __version__ as __version__

# By default Aer's threads spin while they wait, which is several times slower on a busy machine.
_os.environ.setdefault("OMP_WAIT_POLICY", "passive")

# Qiskit takes a second to import, so each name loads on first use. They are in __init__.pyi.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
