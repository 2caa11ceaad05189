"""The studies behind `qmp reproduce`."""
