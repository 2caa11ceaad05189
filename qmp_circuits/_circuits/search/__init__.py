"""Amplifying the atoms with large inner products."""
