"""The first step of a reconcile: it reads what is in the cluster, as values that nothing changes afterwards."""
