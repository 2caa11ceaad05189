"""Compiling to Clifford and T gates."""
