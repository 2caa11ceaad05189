"""The search for a maximum by itself, over a table of numbers in a memory."""
