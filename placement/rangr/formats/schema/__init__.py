"""The CRDs and the reference page, both generated from the resource models."""
