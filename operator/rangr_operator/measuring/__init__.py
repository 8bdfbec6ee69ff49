"""Takes the counts of demands from Prometheus."""
