"""Study files: reading and merging them, their schema, and the cases that they describe."""
