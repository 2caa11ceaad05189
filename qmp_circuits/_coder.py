"""Older pickles of the coder name this module."""

from ._app.coder import QuantumSparseCoder as QuantumSparseCoder
