"""Tables of text: decoding, dialect, heading, cells, and writing them back."""
