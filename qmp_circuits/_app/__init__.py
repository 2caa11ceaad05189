"""The command, and what serves it: the file reader, long runs, workers and studies."""
