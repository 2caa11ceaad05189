"""What a sweep would cost: for one problem, or as a table over sizes and options."""
