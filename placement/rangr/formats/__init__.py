"""The readers and writers of users' files: manifests, tables, topologies and the CRDs."""
