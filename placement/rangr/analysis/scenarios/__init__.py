"""Seeded test networks, as manifests."""
