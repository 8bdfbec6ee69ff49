"""Measures the operator at scale, and tunes the solver's constants."""
