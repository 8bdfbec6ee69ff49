"""The reason for each rejection: what stops the demand on the OEN where it comes closest to fitting."""

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.solution.solution import Solution

# The later the obstacle, the closer the demand came to fitting.
_OBSTACLES = (
    "LatencyBudget",
    "NoSMF",
    "NodeUnavailable",
    "WorkloadFailed",
    "InsufficientResources",
    "InsufficientCPU",
    "InsufficientUPFBandwidth",
    "InsufficientLinkBandwidth",
    "SharedAnchor",
    "Unprofitable",
    "NotSelected",
)
_CLOSENESS = {obstacle: closeness for closeness, obstacle in enumerate(_OBSTACLES)}


class RejectionReasons:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.routes = solution.routes
        self.net = solution.net
        self.closest_oen = -1

    def rejections(self) -> list[tuple[int, int, str, int]]:
        """Returns the group, copies and reason of each rejection, and the OEN that the reason is about, or -1."""
        return [
            (group, self.solution.unplaced[group], self._reason(group), self.closest_oen)
            for group in range(self.net.groups)
            if self.solution.unplaced[group]
        ]

    def _reason(self, group: int) -> str:
        """Returns the reason for rejecting the group, and sets `closest_oen`."""
        station = self.net.station[group]
        self.closest_oen = -1
        if not self.routes.has_path(station):
            return "NoPath"
        closest, most_left = _OBSTACLES[0], 0
        for route_set in range(self.routes.first_route_set[station], self.routes.end_of_route_sets(group)):
            oen = oen_of(self.routes.route_set_destination.items[route_set])
            if not is_offloaded(self.routes.route_set_destination.items[route_set]):
                obstacle = self._obstacle(group, route_set)
                left = self.solution.cpu_left[oen]
                if obstacle == "InsufficientResources":
                    left = self.solution.pools.left[self.net.pool(oen, self.solution.pools.limiting)]
                if _CLOSENESS[obstacle] > _CLOSENESS[closest] or (obstacle == closest and left > most_left):
                    closest, most_left = obstacle, left
                    self.closest_oen = oen
        return closest

    def _obstacle(self, group: int, route_set: int) -> str:
        destination = self.routes.route_set_destination.items[route_set]
        oen = oen_of(destination)
        app = self.net.app[group]
        deployment = self.net.deployment(oen, app)
        if self.net.lacks_smf(group, oen):
            return "NoSMF"
        if self.net.unavailable[oen]:
            return "NodeUnavailable"
        if self.net.restricted[deployment]:
            return "WorkloadFailed"
        if not self.solution.room_by_growing(group, destination, 1):
            if not self.solution.pool_room(oen, app, self.solution.level[oen], self.net.cpu[group], 1):
                return "InsufficientResources"
            has_upf = self.net.top_level(oen) > self.net.first_level[oen]
            upf_full = self.net.least_upf_cpu(oen, self.solution.traffic[oen] + self.net.bandwidth[group]) < 0
            cpu_short = not self.solution.has_cpu(oen, self.net.cpu[group])
            return "InsufficientUPFBandwidth" if has_upf and upf_full and not cpu_short else "InsufficientCPU"
        if self.solution.is_tied_elsewhere(group, oen):
            return "SharedAnchor"
        if self.solution.first_route(group, route_set) < 0:
            return "InsufficientLinkBandwidth"
        pays = self.solution.is_on(oen) and self.net.value(group, destination) > 0
        return "NotSelected" if pays else "Unprofitable"
