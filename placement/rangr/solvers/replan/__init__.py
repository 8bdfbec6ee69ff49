"""Plans again from what already runs, and searches only where something has changed."""
