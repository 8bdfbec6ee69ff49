"""Prepares the relaxed search: splits the network, bundles the copies and shortlists their routes."""
