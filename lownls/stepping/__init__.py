"""Time stepping: the problem, the stepper of a scheme, and the runner with its checkpoints."""
