"""The HTML report of a run, and the summary that the terminal shows."""
