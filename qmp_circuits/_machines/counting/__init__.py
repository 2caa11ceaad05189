"""Counting circuits without flattening them."""
