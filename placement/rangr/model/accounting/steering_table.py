"""The steering table of a plan, which has the anchor of each steering key, and what the 5G core cannot enforce."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from rangr.base.errors import listed
from rangr.base.json_models import Json
from rangr.model.plans import Assignment
from rangr.model.problem import Problem
from rangr.model.steering import SteeringKey


class SteeringTable:
    def __init__(self, problem: Problem, assignments: Iterable[Assignment]) -> None:
        self._outcomes: defaultdict[SteeringKey, Counter[str]] = defaultdict(Counter)
        self._unsteered: Counter[str] = Counter()
        anchored: defaultdict[SteeringKey, Counter[str]] = defaultdict(Counter)
        for entry in assignments:
            if (demand := problem.demand_by_key.get((entry.batch, entry.demand))) is None:
                continue
            if key := problem.steering_key_of(demand):
                self._outcomes[key][entry.outcome] += entry.count
                if entry.anchor:
                    anchored[key][entry.anchor] += entry.count
            elif entry.anchor:
                self._unsteered[demand.station.removeprefix("bs/")] += entry.count
        # A key has several anchors only during the move from a plan that was made before its tracking area existed.
        self.anchors = {key: max(sorted(copies), key=copies.__getitem__) for key, copies in sorted(anchored.items())}

    def rows(self) -> list[Json]:
        return [
            {"tac": key.tac, "dnn": key.dnn}
            | ({"oen": self.anchors[key]} if key in self.anchors else {})
            | {outcome.lower(): outcomes[outcome] for outcome in ("Local", "Offloaded", "Rejected")}
            for key, outcomes in sorted(self._outcomes.items())
        ]

    def not_enforced(self) -> list[str]:
        steered = [self._outcomes[key] for key in self.anchors]
        rejected, offloaded = (sum(copies[outcome] for copies in steered) for outcome in ("Rejected", "Offloaded"))
        sentences = {
            f"Partial admission: the core admits all sessions of a steered tracking area and DNN, "
            f"so also those of {rejected:,} rejected demands.": rejected,
            f"Offloading: the core takes {offloaded:,} offloaded demands to their anchor, "
            "and does not send them on to an EEN.": offloaded,
            "Paths: the core picks the anchor, and the transport network picks the way there.": len(steered),
            f"Stations in no tracking area: {self._unsteered.total():,} served demands are not steered, "
            f"at {listed(sorted(self._unsteered))}.": len(self._unsteered),
        }
        return [sentence for sentence, applies in sentences.items() if applies]
