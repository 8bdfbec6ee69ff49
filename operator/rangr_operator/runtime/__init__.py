"""The threads and loops that run the reconciles, and the plugin's view of a live network."""
