"""Benchmarks: the paper's evaluation, and the targets that RanGr sets itself."""
