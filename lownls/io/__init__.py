"""Reads and writes the files of other programs."""
