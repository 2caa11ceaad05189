"""Circuits without their workspace, so that Aer can hold them and compute their inner products."""
