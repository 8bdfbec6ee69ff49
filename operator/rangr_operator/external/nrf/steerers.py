"""A steerer is the thread that runs one network's registrar. It waits neither for a solve nor for the API server.

It follows the EdgeNetwork's status as it was last read or written, so all that the NRF gets was stored first.
"""

import logging
import threading
import time
from collections.abc import Callable, Mapping

from rangr.model.resources.status import SteeringStatus
from rangr_operator.external.endpoints import Endpoint, unknown_endpoint
from rangr_operator.external.nrf.client import Nrf
from rangr_operator.external.nrf.registrar import Registrar
from rangr_operator.kube.election import Leadership
from rangr_operator.reporting.conditions import Verdict
from rangr_operator.state.registration import RegistrationState

_IDLE_SECONDS = 0.5
# Open5GS's AMF loses notifications that come in a burst.
_PACE_SECONDS = 0.05

log = logging.getLogger(__name__)


class _Steerer:
    def __init__(self, nrf: Nrf, owner: str, leadership: Leadership, on_change: Callable[[], None]) -> None:
        self._nrf = nrf
        self._owner = owner
        self._leadership = leadership
        self._on_change = on_change
        self._signal = threading.Condition()
        self._queue: list[tuple[SteeringStatus, int, bool]] = []
        self._last: tuple[SteeringStatus, int] | None = None
        self._is_retiring = False
        self.has_ended = False
        self.registration: RegistrationState | None = None

    def follow(self, status: SteeringStatus, term: int, is_inherited: bool) -> bool:
        """Hands the status to the thread, which the first call starts. Returns False if the thread has ended."""
        with self._signal:
            if self._last is None:
                threading.Thread(target=self._run, args=(status,), name="steering", daemon=True).start()
            if self._last != (status, term):
                self._queue.append((status, term, is_inherited))
                self._signal.notify()
            self._last, self._is_retiring = (status, term), False
            return not self.has_ended

    def retire(self, term: int) -> None:
        """Has the thread take its profiles out of the NRF, and then end."""
        with self._signal:
            if self._last:
                self.follow(self._last[0].model_copy(update={"profiles": []}), term, is_inherited=False)
            self._is_retiring = True

    def _run(self, first: SteeringStatus) -> None:
        registrar, term = Registrar(self._nrf, self._owner, first, time.monotonic), 0
        while True:
            with self._signal:
                while self._queue:
                    status, term, is_inherited = self._queue.pop(0)
                    registrar.follow(status, is_inherited)
                self.has_ended = self._leadership.is_superseded or (self._is_retiring and registrar.is_finished)
                if self.has_ended:
                    return self._nrf.close()
            has_changed = self._step(registrar, term)
            time.sleep(_PACE_SECONDS)
            with self._signal:
                self._signal.wait_for(lambda: self._queue, 0 if has_changed else _IDLE_SECONDS)

    def _step(self, registrar: Registrar, term: int) -> bool:
        try:
            has_changed = registrar.step(lambda: self._leadership.term == term)
            registration = registrar.registration()
        except Exception:
            log.exception("Steering failed and goes on")
            return False
        # Of a change that takes many steps, only the beginning and the end are reported.
        is_midway = has_changed and self.registration and not self.registration.verdict.holds
        if registration != self.registration and not is_midway:
            self.registration = registration
            self._on_change()
        return has_changed


class Steerers:
    """The steerers of all networks, one for each namespace, EdgeNetwork and NRF."""

    def __init__(
        self, endpoints: Mapping[str, Endpoint], leadership: Leadership, on_change: Callable[[str], None]
    ) -> None:
        self._endpoints = endpoints
        self._leadership = leadership
        self._on_change = on_change
        self._lock = threading.Lock()
        self._running: dict[tuple[str, str, str], _Steerer] = {}

    def follow(
        self, namespace: str, term: int, owner: str, status: SteeringStatus | None, is_inherited: bool
    ) -> RegistrationState | None:
        """Hands a network's status to its steerer. Returns what is known so far, which may be of an earlier status."""
        key = (namespace, owner, status.nrf if status else "")
        with self._lock:
            self._running = {known: steerer for known, steerer in self._running.items() if not steerer.has_ended}
            for other_key, steerer in self._running.items():
                if other_key[0] == namespace and other_key != key:
                    steerer.retire(term)
            if status is None:
                return None
            if status.nrf not in self._endpoints:
                why = unknown_endpoint("spec.steering.nrf", status.nrf, self._endpoints)
                ids = frozenset(profile.id for profile in status.profiles)
                return RegistrationState(ids, Verdict(False, "UnknownEndpoint", why), True, frozenset(status.retired))
            if not (key in self._running and self._running[key].follow(status, term, is_inherited)):
                nrf = Nrf(self._endpoints[status.nrf])
                self._running[key] = _Steerer(nrf, owner, self._leadership, lambda: self._on_change(namespace))
                self._running[key].follow(status, term, is_inherited)
            return self._running[key].registration
