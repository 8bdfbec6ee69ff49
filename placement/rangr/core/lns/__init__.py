"""Large neighbourhood search: ruin and recreate on a feasible solution, under simulated annealing."""
