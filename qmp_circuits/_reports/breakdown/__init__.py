"""Where the gates are: a tree of blocks, as text and as a chart."""
