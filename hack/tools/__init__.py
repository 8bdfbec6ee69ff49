"""Checks for, builds and caches the programs that the demo and the tests need."""
