"""Small things that every layer uses: checks, errors, caches, safe writing and display."""
