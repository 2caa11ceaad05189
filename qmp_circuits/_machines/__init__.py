"""What takes any circuit, and runs, counts or exports it. It knows nothing of pursuit."""
