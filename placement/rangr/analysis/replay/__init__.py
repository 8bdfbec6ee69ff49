"""Runs a network through a day of changing load."""
