"""Finds the next safe step from the running plan towards the target plan."""
