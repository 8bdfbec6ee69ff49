"""Test runs that need a build or an environment of their own."""
