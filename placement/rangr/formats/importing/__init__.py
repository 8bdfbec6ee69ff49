"""Turns planners' own files, such as mast lists and topologies, into manifests."""
