"""Orthonormal bases as gates, and the loader of a union of them. None has a memory."""
