"""Estimates, tables, pictures and saved results."""
