"""Why a demand was rejected: what stops it on the OEN where it comes closest to fitting."""

from rangr.core.ledger import Ledger

# From far from fitting to fitting.
_OBSTACLES = (
    "LatencyBudget",
    "NodeUnavailable",
    "WorkloadFailed",
    "InsufficientStorage",
    "InsufficientCPU",
    "InsufficientUPFBandwidth",
    "InsufficientLinkBandwidth",
    "Unprofitable",
    "NotSelected",
)
_CLOSENESS = {obstacle: closeness for closeness, obstacle in enumerate(_OBSTACLES)}


class Reasons:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.routes = ledger.routes
        self.net = ledger.net

    def rejections(self) -> list[tuple[int, int, str]]:
        """Group, copies and reason."""
        return [
            (group, self.ledger.unplaced[group], self._reason(group))
            for group in range(self.net.groups)
            if self.ledger.unplaced[group]
        ]

    def _reason(self, group: int) -> str:
        station = self.net.station[group]
        if self.routes.search.hops_to_oen[station] > self.net.max_hops:
            return "NoPath"
        closest = _OBSTACLES[0]
        for lane in range(self.routes.first_lane[station], self.routes.end_of_lanes(group)):
            if not self.routes.lane_site.items[lane] & 1:
                obstacle = self._obstacle(group, lane)
                if _CLOSENESS[obstacle] > _CLOSENESS[closest]:
                    closest = obstacle
        return closest

    def _obstacle(self, group: int, lane: int) -> str:
        site = self.routes.lane_site.items[lane]
        oen = site >> 1
        app = self.net.app[group]
        deployment = oen * self.net.apps + app
        if self.net.unavailable[oen]:
            return "NodeUnavailable"
        if self.net.barred[deployment]:
            return "WorkloadFailed"
        if not self.ledger.running[deployment] and self.net.app_storage[app] > self.ledger.storage_left[oen]:
            return "InsufficientStorage"
        if not self.ledger.room_by_growing(group, site, 1):
            has_upf = self.net.top_level(oen) > self.net.first_level[oen]
            upf_full = self.net.level_for(oen, self.ledger.traffic[oen] + self.net.bandwidth[group]) < 0
            cpu_short = self.ledger.cpu_left[oen] < self.net.cpu[group]
            return "InsufficientUPFBandwidth" if has_upf and upf_full and not cpu_short else "InsufficientCPU"
        if self.ledger.first_route(group, lane) < 0:
            return "InsufficientLinkBandwidth"
        pays = self.ledger.is_on(oen) and self.net.value(group, site) > 0
        return "NotSelected" if pays else "Unprofitable"
