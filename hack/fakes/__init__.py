"""Stand-ins for a 5G core, for kubelets and for an unreliable network."""
