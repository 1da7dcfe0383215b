"""All that lownls needs of Snakemake beyond its documented rule language.

No other folder imports Snakemake or touches its objects. These internals may change with any
release, so pyproject.toml allows only the versions that the tests have run with.
"""
