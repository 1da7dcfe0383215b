"""What the Snakefile calls.

`planning/` unfolds a study into jobs, and `rules.py` hands them to Snakemake. `workers.py` runs the
functions of `jobs/`, and `receipts.py` says which jobs are out of date. `ownership.py`,
`earlier.py`, `verification.py` and `pruning.py` look after the output folder.
"""
