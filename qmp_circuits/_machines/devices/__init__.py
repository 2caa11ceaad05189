"""Users' backends and samplers, and the translation of circuits for them."""
