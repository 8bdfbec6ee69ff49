"""A stale profile is one that the NRF no longer has and an AMF may still remember, where it beats every newer one.

An NRF that restarts forgets its subscribers, so until an AMF has registered again it hears of no deletion.
A stale profile is purged by registering its id once more and deleting it, at a time when the AMF listens.
"""

import math
from collections.abc import Callable, Container

# How long an AMF may take to return, beyond the heartbeat interval. At 10 s, Open5GS's was seen back within 23 s.
_RETURNING_SECONDS = 20
_SUBSCRIBING_SECONDS = 1.5
_RETRY_SECONDS = 5
_LONGEST_SECONDS = 600


class StaleProfiles:
    def __init__(self, interval: Callable[[], float]) -> None:
        """Takes a function for the NRF's heartbeat interval, within which an AMF notices a restart."""
        self._interval = interval
        self._since: dict[str, float] = {}
        self._purged_at: dict[str, float] = {}
        self._restart_seen_at = -math.inf
        self._amfs: set[str] | None = None
        self._expects_an_amf = False
        self._listening_from = -math.inf
        """When the last AMF had surely subscribed. It is infinite while the AMFs are missing."""

    @property
    def _amfs_back_by(self) -> float:
        return self._restart_seen_at + self._interval() + _RETURNING_SECONDS

    def __contains__(self, profile_id: str) -> bool:
        return profile_id in self._since

    @property
    def ids(self) -> set[str]:
        return set(self._since)

    def note_loss(self, profile_id: str, now: float) -> None:
        """Notes that the NRF did not know a profile, so it may have restarted."""
        self._since.setdefault(profile_id, now)
        self._purged_at[profile_id] = -math.inf
        self._suspect_restart(now)

    def note_takeover(self) -> None:
        """Notes that a predecessor may have refilled a restarted NRF. Only the AMF's absence then tells of that."""
        self._expects_an_amf = True

    def _suspect_restart(self, now: float) -> None:
        self._restart_seen_at, self._amfs, self._listening_from = now, set(), math.inf

    def note_amfs(self, listed: set[str] | None, now: float) -> None:
        if listed is None:
            return
        if self._expects_an_amf and not listed:
            self._suspect_restart(now)
        self._expects_an_amf = False
        if self._amfs is not None and listed - self._amfs:
            self._listening_from = now + _SUBSCRIBING_SECONDS
        elif self._amfs and not listed:
            self._listening_from = math.inf
        self._amfs = listed

    def note_deletion(self, profile_id: str, now: float) -> None:
        self._since.setdefault(profile_id, now)
        self._purged_at[profile_id] = now
        self.expire(now)

    def forget(self, profile_id: str) -> None:
        self._since.pop(profile_id, None)
        self._purged_at.pop(profile_id, None)

    def expire(self, now: float) -> None:
        for profile_id, since in list(self._since.items()):
            if now >= self._amfs_back_by and (self._was_heard(profile_id) or now > since + _LONGEST_SECONDS):
                self.forget(profile_id)

    def due(self, now: float) -> list[str]:
        """Returns the ids to purge. They recur until all AMFs must be back, since one may return later than another."""
        return [
            profile_id
            for profile_id, purged_at in self._purged_at.items()
            if purged_at < self._listening_from <= now or purged_at + _RETRY_SECONDS <= min(now, self._amfs_back_by)
        ]

    def are_purged(self, now: float, but_for: Container[str]) -> bool:
        """Whether all stale profiles but these are purged, as far as anyone can tell."""
        return all(profile_id in but_for or self._was_heard(profile_id) for profile_id in self.remembered(now))

    def remembered(self, now: float) -> set[str]:
        """Returns the ids that may still take up a peer of an AMF. Without an AMF there is nobody to mislead."""
        return self.ids if now < self._amfs_back_by or self._amfs else set()

    def deletion_frees_a_peer(self, now: float) -> bool:
        return now >= self._amfs_back_by and (not self._amfs or now > self._listening_from)

    def _was_heard(self, profile_id: str) -> bool:
        return self._purged_at[profile_id] > self._listening_from
