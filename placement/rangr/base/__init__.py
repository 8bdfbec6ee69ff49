"""Small building blocks that know nothing of networks: units, errors, names, caching and backoff."""
