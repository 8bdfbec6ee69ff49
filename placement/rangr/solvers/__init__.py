"""The algorithms. Each turns a `SearchSpace` into a `Solution`."""
