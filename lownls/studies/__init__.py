"""The computations of a study: its tasks, reference solutions and measurements."""
