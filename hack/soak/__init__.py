"""`make soak`: edits and faults against a real control plane."""
