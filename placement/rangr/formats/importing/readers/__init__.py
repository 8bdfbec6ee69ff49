"""Readers that turn one kind of file into stations, OENs, links or demands."""
