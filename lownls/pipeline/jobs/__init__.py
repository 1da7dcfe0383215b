"""The functions that the rules call, each with the dataclass of its parameters.

A function takes its parameters and an `Assignment`, and returns the content of its files. An
`AccuracyWarning` on the way becomes a note, which the summary and the report show.

The Snakefile imports these modules, but only a worker calls the functions. So pandas, Matplotlib
and Numba are imported within the functions, and planning a run does not wait for them.
"""
