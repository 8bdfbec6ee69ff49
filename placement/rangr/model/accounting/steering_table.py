"""The steering table of a plan, and what the core cannot enforce of it."""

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
            if steering_key := problem.steering_key_of(demand):
                self._outcomes[steering_key][entry.outcome] += entry.count
                anchored[steering_key].update({entry.anchor: entry.count} if entry.anchor else {})
            elif entry.anchor:
                self._unsteered[demand.station.removeprefix("bs/")] += entry.count
        # A pair is split only while a plan from before its tracking area is being left.
        self.anchors = {
            steering_key: max(sorted(on), key=on.__getitem__) for steering_key, on in sorted(anchored.items()) if on
        }

    def rows(self) -> list[Json]:
        return [
            {"tac": steering_key.tac, "dnn": steering_key.dnn}
            | ({"oen": self.anchors[steering_key]} if steering_key in self.anchors else {})
            | {outcome.lower(): outcomes[outcome] for outcome in ("Local", "Offloaded", "Rejected")}
            for steering_key, outcomes in sorted(self._outcomes.items())
        ]

    def not_enforced(self) -> list[str]:
        steered = [self._outcomes[steering_key] for steering_key in self.anchors]
        rejected, offloaded = (sum(each[outcome] for each in steered) for outcome in ("Rejected", "Offloaded"))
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
