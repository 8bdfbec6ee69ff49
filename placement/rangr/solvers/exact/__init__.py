"""The methods that prove something: the ILP, CP-SAT, branch and bound, and the upper bound."""
