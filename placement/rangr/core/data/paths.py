"""A breadth-first labelling search for the paths from one station to the OENs.

A mesh has exponentially many paths, so a vertex keeps only its first `spare` paths, and beyond them those that no
other dominates in hops, latency and weight. The fastest for each number of hops is always kept, so an OEN in reach
is never missed. So is the cheapest within any latency budget, unless `has_cheapest` says otherwise.
"""

from collections.abc import Sequence

from rangr.core.data.instance import Instance
from rangr.core.memory import HUGE, Arena, IntList, ProgressCheck

_MOST_TRADE_OFFS = 64  # between latency and weight, at one vertex


class PathSearch(Arena):
    """The labels of one station's search. A label is a path: its last vertex and arc, and the label it extends."""

    def __init__(self, net: Instance, arc_weights: Sequence[float]) -> None:
        self.net = net
        # In integers equal sums are equal. The scale is finer than a double, and 32 hops cannot overflow.
        highest = max(0.0, max(arc_weights, default=0.0)) or 1.0
        scaled = [max(-1, round(weight / highest * 2**56)) for weight in arc_weights]
        self.arc_weight = self.ints_from(scaled or [0] * net.arcs)
        self.hops_to_oen = self.ints(net.vertices)
        self.latency_to_oen = self.ints(net.vertices)
        self.newest_at = self.ints(net.vertices)
        self.kept_at = self.ints(net.vertices)  # the number of labels at each vertex
        self.vertex = IntList()
        self.parent = IntList()
        self.arc = IntList()
        self.hops = IntList()
        self.latency = IntList()
        self.weight = IntList()
        self.older = IntList()  # the previous label at the same vertex
        self.vertices_reached = 0
        self.complete = self.has_cheapest = True
        self.progress_check = ProgressCheck()
        self._measure_distances()

    def _measure_distances(self) -> None:
        """Finds each vertex's least hops and latency to any OEN by Bellman-Ford, to prune the search early."""
        for vertex in range(self.net.oens, self.net.vertices):
            self.hops_to_oen[vertex] = self.net.max_hops + 1
            self.latency_to_oen[vertex] = HUGE
        for _ in range(self.net.max_hops):
            for vertex in range(self.net.first_forwarder, self.net.vertices):
                for arc in range(self.net.first_arc[vertex], self.net.first_arc[vertex + 1]):
                    head = self.net.arc_head[arc]
                    latency = self.latency_to_oen[head] + self.net.arc_latency[arc]
                    self.hops_to_oen[vertex] = min(self.hops_to_oen[vertex], self.hops_to_oen[head] + 1)
                    self.latency_to_oen[vertex] = min(self.latency_to_oen[vertex], latency)

    def search(self, station: int, budget: int, spare: int) -> None:
        for label in range(self.vertex.size):
            self.kept_at[self.vertex.items[label]] = 0
        self.vertex.size = self.parent.size = self.arc.size = self.hops.size = 0
        self.latency.size = self.weight.size = self.older.size = 0
        self.vertices_reached = 0
        self.complete = True
        self._record(station, -1, -1, 0, 0, 0)
        label = 0
        while label < self.vertex.size and self.progress_check.goes_on(4):
            if self.vertex.items[label] >= self.net.first_forwarder:
                self._extend(label, budget, spare)
            label += 1

    def _extend(self, label: int, budget: int, spare: int) -> None:
        tail = self.vertex.items[label]
        hops = self.hops.items[label] + 1
        for arc in range(self.net.first_arc[tail], self.net.first_arc[tail + 1]):
            head = self.net.arc_head[arc]
            latency = self.latency.items[label] + self.net.arc_latency[arc]
            if hops + self.hops_to_oen[head] > self.net.max_hops or latency + self.latency_to_oen[head] > budget:
                continue
            if self.arc_weight[arc] < 0 or self._visits(label, head):
                continue
            weight = self.weight.items[label] + self.arc_weight[arc]
            if self.kept_at[head] < spare:
                self._record(head, label, arc, hops, latency, weight)
            else:
                self._keep_if_undominated(label, arc, latency, weight, spare)

    def _keep_if_undominated(self, parent: int, arc: int, latency: int, weight: int, spare: int) -> None:
        """Keeps a path that no label dominates. It may replace one with as many hops, which is not extended yet."""
        vertex = self.net.arc_head[arc]
        hops = self.hops.items[parent] + 1
        dominated = fastest = -1
        kept = self._newest_label(vertex)
        self.progress_check.goes_on(self.kept_at[vertex] // 4)
        for position in range(self.kept_at[vertex], 0, -1):
            if self.latency.items[kept] <= latency and self.weight.items[kept] <= weight:
                self.complete = False
                return
            if position > spare and self.hops.items[kept] == hops:
                if self.latency.items[kept] >= latency and self.weight.items[kept] >= weight:
                    dominated = kept
                if fastest < 0 or self.latency.items[kept] < self.latency.items[fastest]:
                    fastest = kept
            kept = self.older.items[kept]
        if dominated < 0 and (fastest < 0 or self.kept_at[vertex] < spare + _MOST_TRADE_OFFS):
            self._record(vertex, parent, arc, hops, latency, weight)
            return
        self.complete = False
        if dominated < 0:
            self.has_cheapest = False
            dominated = fastest if latency < self.latency.items[fastest] else -1
        if dominated >= 0:
            self.parent.items[dominated] = parent
            self.arc.items[dominated] = arc
            self.latency.items[dominated] = latency
            self.weight.items[dominated] = weight

    def add(self, parent: int, arc: int) -> int:
        """Returns the label that extends `parent` over `arc`, and makes it if the search did not keep it."""
        head = self.net.arc_head[arc]
        label = self._newest_label(head)
        while label >= 0:
            if self.parent.items[label] == parent:
                return label
            label = self.older.items[label]
        latency = self.latency.items[parent] + self.net.arc_latency[arc]
        weight = self.weight.items[parent] + self.arc_weight[arc]
        self._record(head, parent, arc, self.hops.items[parent] + 1, latency, weight)
        return self.vertex.size - 1

    def _record(self, vertex: int, parent: int, arc: int, hops: int, latency: int, weight: int) -> None:
        self.older.push(self._newest_label(vertex))
        if not self.kept_at[vertex]:
            self.vertices_reached += 1
        self.newest_at[vertex] = self.vertex.size
        self.kept_at[vertex] += 1
        self.vertex.push(vertex)
        self.parent.push(parent)
        self.arc.push(arc)
        self.hops.push(hops)
        self.latency.push(latency)
        self.weight.push(weight)

    def _newest_label(self, vertex: int) -> int:
        return self.newest_at[vertex] if self.kept_at[vertex] else -1

    def _visits(self, label: int, vertex: int) -> bool:
        while label >= 0:
            if self.vertex.items[label] == vertex:
                return True
            label = self.parent.items[label]
        return False
