"""What is computed for a study. The workflow and `run_study` run these same tasks."""
