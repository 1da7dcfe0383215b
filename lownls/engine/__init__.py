"""Compiles a recorded step and runs it; docs/architecture.md follows a scheme through here."""
