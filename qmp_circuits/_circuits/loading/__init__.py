"""From a vector to a quantum state."""
