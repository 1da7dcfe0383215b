"""Initial data: built in, from a formula, or from a file."""
