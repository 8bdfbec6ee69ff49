"""Decides the Events about other controllers that write the network's workloads."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rangr_operator.reporting import events
from rangr_operator.state.snapshot import Stored
from rangr_operator.state.workloads import PLURALS, Workloads
from rangr_operator.state.writes import RecordEvent, Subject

_QUIET_SECONDS = 600
_KINDS = {"deployments": ("apps/v1", "Deployment"), "services": ("v1", "Service")}


@dataclass(frozen=True)
class OtherWriters:
    """The other writers so far. Those of the first look are not reported, and a persistent one only now and then."""

    writes: frozenset[tuple[str, str, str | None]] | None = None
    """The object's uid, the writer and the time of each write. None before the first look."""
    reported_at: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def after(self, workloads: Workloads, network: Stored, now: float) -> tuple["OtherWriters", list[RecordEvent]]:
        """Returns the writers with those of these workloads taken in, and the Events for new writes."""
        found = {}
        for plural in PLURALS:
            for metadata in (body["metadata"] for body in workloads.named(plural).values()):
                for writer, time in metadata["managedFields"]:
                    found[metadata["uid"], writer, time] = Subject(*_KINDS[plural], metadata["name"], metadata["uid"])
        reported_at = {key: time for key, time in self.reported_at.items() if now < time + _QUIET_SECONDS}
        notices = []
        for (uid, writer, time), subject in found.items():
            if self.writes is not None and (uid, writer, time) not in self.writes and (uid, writer) not in reported_at:
                reported_at[uid, writer] = now
                event = events.other_writer(writer, subject.kind, subject.name)
                notices += [RecordEvent(subject, event), RecordEvent(network, event)]
        return OtherWriters(frozenset(found), reported_at), notices
