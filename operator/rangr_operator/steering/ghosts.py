"""Profiles that the NRF no longer has and that an AMF may still remember, where they beat every newer one.

An NRF that restarts forgets its subscribers, so until an AMF has registered again it hears of no deletion.
A ghost is laid by registering its id once more and deleting it, at a time when the AMF listens.
"""

import math
from collections.abc import Container

# Open5GS's AMF was seen to come back within 23 s. It subscribes just after it has registered.
_WARY_SECONDS = 30
_SUBSCRIBING_SECONDS = 1.5
_RETRY_SECONDS = 5
_LONGEST_SECONDS = 600


class Ghosts:
    def __init__(self) -> None:
        self._since: dict[str, float] = {}
        self._laid_at: dict[str, float] = {}
        self._wary_until = -math.inf
        self._amfs: set[str] | None = None
        self._listening_from = -math.inf
        """When the last AMF had surely subscribed. Infinite while they are missing."""

    def __contains__(self, profile_id: str) -> bool:
        return profile_id in self._since

    @property
    def ids(self) -> set[str]:
        return set(self._since)

    def note_loss(self, profile_id: str, now: float) -> None:
        """The NRF did not know a profile, so it may have restarted."""
        self._since.setdefault(profile_id, now)
        self._laid_at[profile_id] = -math.inf
        self._wary_until = now + _WARY_SECONDS
        self._amfs, self._listening_from = set(), math.inf

    def note_amfs(self, listed: set[str] | None, now: float) -> None:
        if listed is None:
            return
        if self._amfs is not None and listed - self._amfs:
            self._listening_from = now + _SUBSCRIBING_SECONDS
        elif self._amfs and not listed:
            self._listening_from = math.inf
        self._amfs = listed

    def note_deletion(self, profile_id: str, now: float) -> None:
        self._since.setdefault(profile_id, now)
        self._laid_at[profile_id] = now
        self.expire(now)

    def forget(self, profile_id: str) -> None:
        self._since.pop(profile_id, None)
        self._laid_at.pop(profile_id, None)

    def expire(self, now: float) -> None:
        for each, since in list(self._since.items()):
            if (now >= self._wary_until and self._was_heard(each)) or now > since + _LONGEST_SECONDS:
                self.forget(each)

    def due(self, now: float) -> list[str]:
        """While it is wary it tries again and again, since a second AMF may come back later than the first."""
        return [
            each
            for each, laid_at in self._laid_at.items()
            if laid_at < self._listening_from <= now or laid_at + _RETRY_SECONDS <= min(now, self._wary_until)
        ]

    def are_laid(self, now: float, but_for: Container[str]) -> bool:
        """As far as anyone can tell. Without an AMF there is nobody to mislead."""
        unheard = [each for each in self._since if each not in but_for and not self._was_heard(each)]
        return not unheard or (now >= self._wary_until and not self._amfs)

    def _was_heard(self, profile_id: str) -> bool:
        return self._laid_at[profile_id] > self._listening_from
