"""Who can go where, leaving out what could never fit or earn anything.

option      a lane that one group could use; a group's local options come before its offloaded ones
candidate   the same, listed by site
"""

import cython

from rangr.core.data.routes import Routes
from rangr.core.memory import Arena


class Reach(Arena):
    def __init__(self, routes: Routes, most_options: int = 2**62) -> None:
        self.routes = routes
        self.net = routes.net
        # A group's options of one outcome start at first_option[2 * group + offloaded].
        self.first_option = self.ints(2 * self.net.groups + 1)
        self.first_candidate = self.ints(2 * self.net.oens + 1)
        self.filled = self.ints(2 * self.net.oens)
        self.options = 0
        with cython.nogil:
            self._count()
        if self.options > most_options:
            raise OverflowError(self.options)
        self.option_lane = self.ints(self.options)
        self.option_site = self.ints(self.options)
        self.candidate_group = self.ints(self.options)
        self.candidate_lane = self.ints(self.options)
        with cython.nogil:
            self._fill()

    def _count(self) -> None:
        for group in range(self.net.groups):
            for lane in range(self.routes.first_lane[self.net.station[group]], self.routes.end_of_lanes(group)):
                site = self.routes.lane_site.items[lane]
                if self.net.could_serve(group, site):
                    self.first_candidate[site + 1] += 1
                    self.options += 1
        for site in range(2 * self.net.oens):
            self.first_candidate[site + 1] += self.first_candidate[site]

    def _fill(self) -> None:
        option = 0
        for group in range(self.net.groups):
            end = self.routes.end_of_lanes(group)
            for offloaded in range(2):
                for lane in range(self.routes.first_lane[self.net.station[group]], end):
                    site = self.routes.lane_site.items[lane]
                    if site & 1 == offloaded and self.net.could_serve(group, site):
                        self.option_lane[option] = lane
                        self.option_site[option] = site
                        option += 1
                        candidate = self.first_candidate[site] + self.filled[site]
                        self.filled[site] += 1
                        self.candidate_group[candidate] = group
                        self.candidate_lane[candidate] = lane
                self.first_option[2 * group + offloaded + 1] = option

    def option_at(self, group: int, site: int) -> int:
        """Or -1."""
        options = 2 * group + (site & 1)
        for option in range(self.first_option[options], self.first_option[options + 1]):
            if self.option_site[option] == site:
                return option
        return -1

    def groups_near(self, oen: int) -> list[int]:
        """The groups that could be anchored on the OEN."""
        candidates = range(self.first_candidate[2 * oen], self.first_candidate[2 * oen + 2])
        return sorted({self.candidate_group[candidate] for candidate in candidates})
