"""Status conditions, and the timestamps in them."""

from datetime import UTC, datetime
from typing import NamedTuple

from rangr.base.json_models import Json

READY = "Ready"
HELD = "Held"
IN_PLACE_RESIZE = "InPlaceResize"
STEERED = "Steered"
MEASURED = "Measured"

_MESSAGE_LENGTH = 2000


class Verdict(NamedTuple):
    """The status, reason and message of a condition."""

    holds: bool
    reason: str
    message: str = ""


Verdicts = dict[str, Verdict | None]
"""The verdict for each type of condition. None removes the condition."""


def with_conditions(status: Json, before: Json, generation: int, verdicts: Verdicts, now: float) -> Json:
    """Returns the status with the conditions of `before`, updated. A transition time changes only with its status."""
    conditions = {entry["type"]: entry for entry in before.get("conditions", ())}
    for name, verdict in verdicts.items():
        if verdict is None:
            conditions.pop(name, None)
            continue
        state, old = str(verdict.holds), conditions.get(name, {})
        unchanged_since = old.get("lastTransitionTime") if old.get("status") == state else None
        conditions[name] = {
            "type": name,
            "status": state,
            "reason": verdict.reason,
            "message": verdict.message[:_MESSAGE_LENGTH],
            "observedGeneration": generation,
            "lastTransitionTime": unchanged_since or to_timestamp(now),
        }
    return status | {"conditions": list(conditions.values())}


def condition(status: Json, name: str) -> Json:
    return next((entry for entry in status.get("conditions", ()) if entry["type"] == name), {})


def to_timestamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def from_timestamp(text: str) -> float:
    return datetime.fromisoformat(text).timestamp()
