"""The options of each command, and their help. Nothing here is slow to import."""
