"""The second third of a pass: pure functions from what was observed, a memory and the time to writes."""
