"""The Lagrangian dual, which gives the upper bound and the multipliers that guide the searches."""
