"""Profiles that the NRF no longer has and that an AMF may still remember, where they beat every newer one.

An NRF that restarts forgets its subscribers, so until an AMF has registered again it hears of no deletion.
A ghost is laid by registering its id once more and deleting it, at a time when the AMF listens.
"""

import math
from collections.abc import Callable, Container

# Beyond the heartbeat interval. At one of 10 s, Open5GS's AMF was seen to come back within 23 s.
_RETURNING_SECONDS = 20
_SUBSCRIBING_SECONDS = 1.5
_RETRY_SECONDS = 5
_LONGEST_SECONDS = 600


class StaleProfiles:
    def __init__(self, interval: Callable[[], float]) -> None:
        """`interval` gives the NRF's heartbeat interval, within which an AMF notices a restart."""
        self._interval = interval
        self._since: dict[str, float] = {}
        self._purged_at: dict[str, float] = {}
        self._restart_seen_at = -math.inf
        self._amfs: set[str] | None = None
        self._expects_an_amf = False
        self._listening_from = -math.inf
        """When the last AMF had surely subscribed. Infinite while they are missing."""

    @property
    def _wary_until(self) -> float:
        return self._restart_seen_at + self._interval() + _RETURNING_SECONDS

    def __contains__(self, profile_id: str) -> bool:
        return profile_id in self._since

    @property
    def ids(self) -> set[str]:
        return set(self._since)

    def note_loss(self, profile_id: str, now: float) -> None:
        """The NRF did not know a profile, so it may have restarted."""
        self._since.setdefault(profile_id, now)
        self._purged_at[profile_id] = -math.inf
        self._suspect_restart(now)

    def note_takeover(self) -> None:
        """The predecessor may have refilled a restarted NRF. Then only the AMF's absence tells of that."""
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
        for each, since in list(self._since.items()):
            if now >= self._wary_until and (self._was_heard(each) or now > since + _LONGEST_SECONDS):
                self.forget(each)

    def due(self, now: float) -> list[str]:
        """While it is wary it tries again and again, since a second AMF may come back later than the first."""
        return [
            each
            for each, purged_at in self._purged_at.items()
            if purged_at < self._listening_from <= now or purged_at + _RETRY_SECONDS <= min(now, self._wary_until)
        ]

    def are_purged(self, now: float, but_for: Container[str]) -> bool:
        """As far as anyone can tell."""
        return all(each in but_for or self._was_heard(each) for each in self.remembered(now))

    def remembered(self, now: float) -> set[str]:
        """Those that may take up a peer. Without an AMF there is nobody to mislead."""
        return self.ids if now < self._wary_until or self._amfs else set()

    def deletion_frees_a_peer(self, now: float) -> bool:
        return now >= self._wary_until and (not self._amfs or now > self._listening_from)

    def _was_heard(self, profile_id: str) -> bool:
        return self._purged_at[profile_id] > self._listening_from
