"""The algorithms. Each turns a `Space` into a `Solution`."""
