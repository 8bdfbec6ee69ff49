"""Branch and bound, for very small networks."""
