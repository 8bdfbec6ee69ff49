"""Simulated annealing on a solution that may exceed capacities at a penalty."""
