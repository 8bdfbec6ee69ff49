"""Turns a step into writes to workloads: applies, pod resizes, replacements and deletions."""
