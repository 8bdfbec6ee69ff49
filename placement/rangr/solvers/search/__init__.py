"""The heuristics. `plus.py` leads through the default one."""
