"""Whatever proves something: the ILP, CP-SAT, enumeration and the upper bound."""
