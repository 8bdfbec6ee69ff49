"""The values that a reconcile works with: what was observed, and what may be written. They do no I/O."""
