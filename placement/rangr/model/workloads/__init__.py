"""The Deployments and Services that carry out a plan."""
