"""Every picture: of circuits, of what their gates do, and of results."""
