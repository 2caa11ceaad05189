"""Folding: the action of a block on its live qubits, worked out from its gates."""
