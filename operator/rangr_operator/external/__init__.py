"""Clients for the systems outside Kubernetes: Prometheus and the 5G core."""
