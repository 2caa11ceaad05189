"""Dictionaries: what their atoms are, and how those reach a circuit."""
