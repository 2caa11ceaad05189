"""Circuits as flat circuits and as files."""
