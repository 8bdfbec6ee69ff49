"""Turns a step into statuses, conditions, Events and metrics."""
