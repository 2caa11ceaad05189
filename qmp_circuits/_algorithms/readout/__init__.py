"""Reading a circuit's state out as a few atoms. docs/read-out-proof.md has the method."""
