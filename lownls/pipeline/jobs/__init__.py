"""What workers run. A job's module has `run(parameters, assignment)`, which returns the content of
its outputs. An `AccuracyWarning` on the way becomes a note, which the summary and the report show.
"""
