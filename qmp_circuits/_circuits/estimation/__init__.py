"""From two states to an estimate of their inner product."""
