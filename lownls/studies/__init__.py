"""Studies: their files, their measurements, and the tables and verdicts made from those."""
