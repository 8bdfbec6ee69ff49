"""The RanGr operator and its kubectl plugin. No module here is public API."""
