"""Diagnostics observe a run, and give a warning if its result may be inaccurate."""
