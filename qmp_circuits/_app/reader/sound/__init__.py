"""Sound files, and the checks that the decoder gives all that a file holds."""
