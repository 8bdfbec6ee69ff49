"""Answers to questions about a plan: why, what if, and what next."""
