"""Tools for working on RanGr: the local control plane, the demo, generated files, soak and scale runs."""
