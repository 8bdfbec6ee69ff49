"""Events for other controllers that write the network's workloads."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rangr_operator.reporting import events
from rangr_operator.state.snapshot import Stored
from rangr_operator.state.workloads import PLURALS, Workloads
from rangr_operator.state.writes import Announce, Subject

_QUIET_SECONDS = 600
_KINDS = {"deployments": ("apps/v1", "Deployment"), "services": ("v1", "Service")}


@dataclass(frozen=True)
class OtherWriters:
    """Those that are known at the first look are old news, and one that keeps at it is told of only now and then."""

    seen: frozenset[tuple[str, str, str | None]] | None = None
    """The object's uid, the writer, and the time of its write."""
    told_at: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def after(self, workloads: Workloads, network: Stored, now: float) -> tuple["OtherWriters", list[Announce]]:
        found = {
            (body["metadata"]["uid"], writer, time): Subject(
                *_KINDS[plural], body["metadata"]["name"], body["metadata"]["uid"]
            )
            for plural in PLURALS
            for body in workloads.named(plural).values()
            for writer, time in body["metadata"]["managedFields"]
        }
        told_at, notices = {key: at for key, at in self.told_at.items() if now < at + _QUIET_SECONDS}, []
        for (uid, writer, time), subject in found.items() if self.seen is not None else ():
            if (uid, writer, time) not in (self.seen or ()) and (uid, writer) not in told_at:
                told_at[uid, writer], event = now, events.other_writer(writer, subject.kind, subject.name)
                notices += [Announce(subject, event), Announce(network, event)]
        return OtherWriters(frozenset(found), told_at), notices
