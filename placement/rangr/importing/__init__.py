"""CSV and graph files as manifests."""
