"""The searches, the sweep, the pursuit and the read-out, with their closed forms."""
