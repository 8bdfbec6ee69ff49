"""Reads and writes users' files: manifests, tables, topologies and the CRDs."""
