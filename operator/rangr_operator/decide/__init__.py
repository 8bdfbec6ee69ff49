"""The deciding part of a reconcile: pure functions from an observation, the reconcile state and the time to writes."""
