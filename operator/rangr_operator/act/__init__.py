"""The last third of a pass: makes the writes and runs the solves that were decided, and decides nothing."""
