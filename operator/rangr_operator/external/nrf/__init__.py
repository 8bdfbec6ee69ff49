"""Tells a 5G core where to anchor new sessions, by SMF profiles in its NRF."""
