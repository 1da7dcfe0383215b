"""Initial data and potentials: built in, from a formula, or from a file."""
