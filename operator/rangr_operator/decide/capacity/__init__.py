"""Works out what the cluster has room for: admission, taints, other pods and quotas."""
