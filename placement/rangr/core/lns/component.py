"""What the parts of one ruin and recreate search share."""

from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.memory import Arena, Random
from rangr.core.solution.solution import Solution


class LnsComponent(Arena):
    """The base of the classes that work on one solution, with the same costs and the same random numbers."""

    def __init__(self, solution: Solution, reduced_costs: ReducedCosts, random: Random) -> None:
        self.solution = solution
        self.reduced_costs = reduced_costs
        self.random = random
        self.net = self.solution.net
        self.routes = self.solution.routes
        self.reach = self.solution.reach
        self.tuning = self.reduced_costs.tuning
