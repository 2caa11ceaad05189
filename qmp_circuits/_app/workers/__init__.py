"""Spreading independent tasks over processes or a cluster."""
