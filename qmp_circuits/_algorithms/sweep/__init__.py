"""The public sweep: it checks its input, and runs a search on an engine."""
