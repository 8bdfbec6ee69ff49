"""Translates a problem for the core, and the core's solution back into a plan."""
