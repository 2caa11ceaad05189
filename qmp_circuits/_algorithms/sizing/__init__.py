"""Sizing: from n, m, xi and delta to register widths, a window and a budget."""
