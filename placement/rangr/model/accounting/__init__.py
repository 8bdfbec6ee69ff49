"""Sums over a plan: what it earns and costs, what it uses, and what still fits beside it."""
