"""Keeps one network's profiles in one NRF: alive, new before old, and within the AMF's number of peers."""

import math
from collections.abc import Callable

from rangr.model.resources.status import SmfProfile, SteeringStatus
from rangr_operator.external.endpoints import EndpointError
from rangr_operator.external.nrf.client import USUAL_INTERVAL, Nrf, RefusalError, interval_in
from rangr_operator.external.nrf.stale_profiles import StaleProfiles
from rangr_operator.reporting.conditions import Verdict
from rangr_operator.state.registration import REGISTERING, RegistrationState
from rangr_operator.state.smf_profiles import is_owned, is_tombstone, nf_profile, steering_keys_of, tombstone

_BEATS_IN_AN_INTERVAL = 4
_PROBE_SECONDS = 2  # some profile gets a heartbeat this often, so that a restart of the NRF shows soon
_AUDIT_SECONDS = 30
_RETRY_SECONDS = 10
_RECALL_SECONDS = 600
# These count peers. The AMF also holds what the NRF does not list, and after a restart the NRF lists nothing.
_UNLISTED_PEERS = 4
_USUAL_FUNCTIONS = 8
_FOR_SWAPPING = 2


class Registrar:
    """A registrar makes at most one change in each step, so heartbeats never wait long and the AMF gets no burst."""

    def __init__(self, nrf: Nrf, owner: str, status: SteeringStatus, clock: Callable[[], float]) -> None:
        self._nrf = nrf
        self._owner = owner
        self._clock = clock
        self._heartbeats: dict[str, float] = {}
        """The time of the last heartbeat of each profile that the NRF is assumed to have."""
        self._contents: dict[str, SmfProfile] = {}
        """What the NRF has under those ids, where that is known."""
        self._interval = 0.0
        self._stale = StaleProfiles(lambda: self._interval or USUAL_INTERVAL)
        self._refusals: dict[str, tuple[float, RefusalError]] = {}
        self._others = (0, -math.inf)
        """The largest number of instances of other owners that was listed lately, and when."""
        self._may_restore = True
        self._is_restoring = False
        self._failure: EndpointError | None = None
        self.follow(status)

    def follow(self, status: SteeringStatus, is_inherited: bool = False) -> None:
        """Takes the status as the target. If it is inherited, another replica may have registered what it names."""
        self._status = status
        self._wanted = {profile.id: profile for profile in status.profiles if is_owned(profile.id, self._owner)}
        self._refusals = {key: refusal for key, refusal in self._refusals.items() if key in self._wanted}
        self._audited_at = -math.inf
        if is_inherited:
            named = (profile_id for profile_id in (*self._wanted, *status.retired) if is_owned(profile_id, self._owner))
            self._heartbeats |= dict.fromkeys(named, -math.inf)
            self._contents.clear()
            if self._heartbeats:
                self._stale.note_takeover()

    @property
    def is_finished(self) -> bool:
        return not (self._wanted or self._heartbeats or self._stale.ids)

    def step(self, leads: Callable[[], bool]) -> bool:
        """Sends the heartbeats that are due and makes one change. Returns whether it did, so that more may follow."""
        try:
            self._send_heartbeats()
            self._read_inherited()
            has_changed = self._lead(leads) if leads() else self._restore()
        except EndpointError as error:
            self._failure = error
            return False
        self._failure = None
        return has_changed

    def _send_heartbeats(self) -> None:
        now, period = self._clock(), self._interval / _BEATS_IN_AN_INTERVAL
        oldest_first = sorted(self._heartbeats, key=self._heartbeats.__getitem__)
        is_quiet = all(now - sent_at >= _PROBE_SECONDS for sent_at in self._heartbeats.values())
        checks_all = bool(self._failure)
        for position, profile_id in enumerate(oldest_first):
            if not (checks_all or now - self._heartbeats[profile_id] >= period or (is_quiet and position == 0)):
                break
            if self._nrf.heartbeat(profile_id):
                self._heartbeats[profile_id] = self._clock()
            else:
                self._lose(profile_id)
                checks_all = True

    def _read_inherited(self) -> None:
        """Reads inherited profiles. An id stands for its content, unless a predecessor left a tombstone under it."""
        for profile_id in self._wanted.keys() & self._heartbeats.keys() - self._contents.keys():
            stored = self._nrf.read(profile_id)
            self._interval = interval_in(stored)
            self._contents[profile_id] = tombstone(profile_id) if is_tombstone(stored) else self._wanted[profile_id]

    def _is_registered(self, profile_id: str) -> bool:
        """Whether the profile is wanted and the NRF has it, other than as a tombstone, which has no OEN."""
        content = self._contents.get(profile_id)
        return profile_id in self._wanted and profile_id in self._heartbeats and (content is None or bool(content.oen))

    def _drop(self, profile_id: str) -> None:
        del self._heartbeats[profile_id]
        self._contents.pop(profile_id, None)

    def _lose(self, profile_id: str) -> None:
        self._drop(profile_id)
        self._stale.note_loss(profile_id, self._clock())

    def _restore(self) -> bool:
        """Refills, once, an NRF that nobody else does. Without the API server, a replica cannot know who leads."""
        if self._may_restore and self._wanted and not self._heartbeats and (listed := self._audit()) is not None:
            self._may_restore = False
            self._is_restoring = not any(is_owned(profile_id, self._owner) for profile_id in listed)
        missing = self._missing() if self._is_restoring else []
        self._is_restoring = bool(missing)
        return bool(missing) and self._register(missing[0])

    def _lead(self, leads: Callable[[], bool]) -> bool:
        self._may_restore, self._is_restoring = True, False
        is_due = self._clock() - self._audited_at >= _AUDIT_SECONDS
        if is_due or self._missing():
            self._audit()
        if is_due or self._stale.ids:
            self._stale.note_amfs(self._nrf.instances("AMF"), self._clock())
            self._stale.expire(self._clock())
        return leads() and self._change_one()

    def _audit(self) -> set[str] | None:
        """Lists the NRF's ids, to count other owners' instances and find this network's that no status names."""
        listed, now = self._nrf.instances(), self._clock()
        self._audited_at = now
        own = {profile_id for profile_id in listed or () if is_owned(profile_id, self._owner)}
        self._heartbeats = dict.fromkeys(own, -math.inf) | self._heartbeats
        others = len(listed or ()) - len(own)
        most, seen_at = self._others
        if listed is not None and (others >= most or now - seen_at > _RECALL_SECONDS):
            self._others = others, now
        return listed

    def _peers_of_others(self) -> int:
        smfs = len({profile.smf for profile in self._wanted.values()})
        return max(self._others[0], _USUAL_FUNCTIONS + smfs) + _UNLISTED_PEERS

    def _missing(self) -> list[SmfProfile]:
        """Returns the profiles that are wanted and not registered, as far as there will be room for them."""
        absent = [profile for profile in self._wanted.values() if not self._is_registered(profile.id)]
        room = self._status.max_peers - self._peers_of_others() - _FOR_SWAPPING - (len(self._wanted) - len(absent))
        return sorted(absent, key=lambda profile: profile.id not in self._stale)[: max(0, room)]

    def _obsolete(self) -> list[str]:
        return [profile_id for profile_id in self._heartbeats if not self._is_registered(profile_id)]

    def _change_one(self) -> bool:
        missing, now = self._missing(), self._clock()
        successors = {profile_id: self._successors(profile_id, missing) for profile_id in self._obsolete()}
        next_out = min(successors, key=lambda profile_id: len(successors[profile_id]), default=None)
        if next_out and not successors[next_out]:
            return self._delete(next_out)
        held = len(self._heartbeats.keys() | self._stale.remembered(now))
        has_room = held < self._status.max_peers - self._peers_of_others()
        for profile in (*successors.get(next_out or "", ()), *missing):
            if (has_room or profile.id in self._stale) and self._refusals.get(profile.id, (now,))[0] <= now:
                return self._register(profile)
        makes_room = not has_room and self._stale.deletion_frees_a_peer(now)
        if next_out and (makes_room or any(refusal.is_full for _, refusal in self._refusals.values())):
            self._refusals.clear()
            return self._delete(next_out)
        for profile_id in self._stale.due(now):
            if profile_id not in self._wanted and profile_id not in self._heartbeats:
                return self._register(tombstone(profile_id))
        return False

    def _successors(self, profile_id: str, missing: list[SmfProfile]) -> list[SmfProfile]:
        """Returns the missing profiles that take over steering keys from this one, or all if its keys are unknown."""
        if (old := self._contents.get(profile_id)) is None:
            return missing
        steering_keys = steering_keys_of(old)
        return [profile for profile in missing if not steering_keys.isdisjoint(steering_keys_of(profile))]

    def _register(self, profile: SmfProfile) -> bool:
        # Noted first: a request that gets no answer may have arrived.
        self._heartbeats[profile.id], self._contents[profile.id] = -math.inf, profile
        try:
            self._interval = self._nrf.register(nf_profile(profile, self._status.plmn, self._status.slice))
        except RefusalError as refusal:
            self._drop(profile.id)
            if profile.id not in self._wanted:
                raise
            self._refusals[profile.id] = self._clock() + _RETRY_SECONDS, refusal
            return True
        self._heartbeats[profile.id] = self._clock()
        self._refusals.pop(profile.id, None)
        if profile.id in self._wanted:
            self._stale.forget(profile.id)
        return True

    def _delete(self, profile_id: str) -> bool:
        if self._nrf.delete(profile_id):
            self._drop(profile_id)
            self._stale.note_deletion(profile_id, self._clock())
        else:
            self._lose(profile_id)
        return True

    def registration(self) -> RegistrationState:
        lingering = [profile_id for profile_id in self._obsolete() if profile_id not in self._stale]
        only_wanted = not lingering and self._stale.are_purged(self._clock(), self._wanted)
        return RegistrationState(
            frozenset(profile.id for profile in self._status.profiles),
            self._verdict(only_wanted),
            only_wanted,
            frozenset(self._status.retired) - self._heartbeats.keys() - self._stale.ids,
            sum(map(self._is_registered, self._wanted)),
        )

    def _verdict(self, only_wanted: bool) -> Verdict:
        absent = len(self._wanted.keys() - self._heartbeats.keys())
        refusal = next((refusal for _, refusal in self._refusals.values()), self._failure)
        if isinstance(refusal, RefusalError):
            advice = "; raise the NRF's global.max.peer" if refusal.is_full else ""
            return Verdict(False, "NrfRefused", f"{refusal}{advice}")
        if self._failure:
            return Verdict(False, "NrfUnreachable", f"{self._failure}; new sessions go where the core last knew")
        if self._missing() or not only_wanted:
            return REGISTERING
        if absent:
            needed = len(self._wanted) + self._peers_of_others() + _FOR_SWAPPING
            message = (
                f"{absent} of {len(self._wanted)} profiles are left out, so the core refuses their sessions: raise "
                f"global.max.peer of the AMF and the NRF to {needed} or more, and then spec.steering.maxPeers"
            )
            return Verdict(False, "PeerLimit", message)
        return Verdict(True, "Steered", "new sessions follow the plan")
