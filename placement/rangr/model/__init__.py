"""A network as data, from its resources to the integer problem, its plan and its workloads."""
