"""Reads manifests as people save them, and writes them."""
