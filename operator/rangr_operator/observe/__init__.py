"""The first third of a pass: what is in the cluster, as values that nothing changes afterwards."""
