"""The last step of a reconcile: it makes the writes and runs the solves that were decided, and decides nothing."""
