"""Starts a cluster and the processes around it, and drives a network on it."""
