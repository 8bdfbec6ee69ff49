"""Generators of seeded test networks, as manifests."""
