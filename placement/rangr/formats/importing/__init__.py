"""Planners' own files as manifests."""
