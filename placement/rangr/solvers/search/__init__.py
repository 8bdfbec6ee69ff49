"""The heuristics. `plus.py` has the steps of the default one in order."""
