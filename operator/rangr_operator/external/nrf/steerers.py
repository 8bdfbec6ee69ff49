"""A thread for each steered network, which waits neither for a solve nor for the API server.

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

_REST_SECONDS = 0.5
# Open5GS's AMF loses notifications that come in a burst.
_PACE_SECONDS = 0.05

log = logging.getLogger(__name__)


class _Steerer:
    def __init__(self, nrf: Nrf, owner: str, leadership: Leadership, on_news: Callable[[], None]) -> None:
        self._nrf = nrf
        self._owner = owner
        self._leadership = leadership
        self._on_news = on_news
        self._signal = threading.Condition()
        self._orders: list[tuple[SteeringStatus, int, bool]] = []
        self._last: tuple[SteeringStatus, int] | None = None
        self._is_retiring = False
        self.has_ended = False
        self.registration: RegistrationState | None = None

    def follow(self, order: SteeringStatus, term: int, is_inherited: bool) -> bool:
        """False if its thread has ended."""
        with self._signal:
            if self._last is None:
                threading.Thread(target=self._run, args=(order,), name="steering", daemon=True).start()
            if self._last != (order, term):
                self._orders.append((order, term, is_inherited))
                self._signal.notify()
            self._last, self._is_retiring = (order, term), False
            return not self.has_ended

    def retire(self, term: int) -> None:
        """It takes its profiles out of the NRF, and ends."""
        with self._signal:
            if self._last:
                self.follow(self._last[0].model_copy(update={"profiles": []}), term, is_inherited=False)
            self._is_retiring = True

    def _run(self, first: SteeringStatus) -> None:
        registrar, term = Registrar(self._nrf, self._owner, first, time.monotonic), 0
        while True:
            with self._signal:
                while self._orders:
                    order, term, is_inherited = self._orders.pop(0)
                    registrar.follow(order, is_inherited)
                self.has_ended = self._leadership.is_superseded or (self._is_retiring and registrar.is_finished)
                if self.has_ended:
                    return self._nrf.close()
            has_changed = self._turn(registrar, term)
            time.sleep(_PACE_SECONDS)
            with self._signal:
                self._signal.wait_for(lambda: self._orders, 0 if has_changed else _REST_SECONDS)

    def _turn(self, registrar: Registrar, term: int) -> bool:
        try:
            has_changed, registration = registrar.turn(lambda: self._leadership.term == term), registrar.registration()
        except Exception:
            log.exception("Steering failed and goes on")
            return False
        # In the middle of a change, only its beginning is news.
        if registration != self.registration and not (
            has_changed and self.registration and not self.registration.verdict.holds
        ):
            self.registration = registration
            self._on_news()
        return has_changed


class Steerers:
    def __init__(
        self, endpoints: Mapping[str, Endpoint], leadership: Leadership, on_news: Callable[[str], None]
    ) -> None:
        self._endpoints = endpoints
        self._leadership = leadership
        self._on_news = on_news
        self._lock = threading.Lock()
        self._running: dict[tuple[str, str, str], _Steerer] = {}

    def follow(
        self, namespace: str, term: int, owner: str, order: SteeringStatus | None, is_inherited: bool
    ) -> RegistrationState | None:
        """Returns what is known so far, which may be of an earlier order."""
        key = (namespace, owner, order.nrf if order else "")
        with self._lock:
            self._running = {each: steerer for each, steerer in self._running.items() if not steerer.has_ended}
            for other in (each for each in self._running if each[0] == namespace and each != key):
                self._running[other].retire(term)
            if order is None:
                return None
            if order.nrf not in self._endpoints:
                why = Verdict(
                    False, "UnknownEndpoint", unknown_endpoint("spec.steering.nrf", order.nrf, self._endpoints)
                )
                return RegistrationState(
                    frozenset(each.id for each in order.profiles), why, True, frozenset(order.retired)
                )
            if not (key in self._running and self._running[key].follow(order, term, is_inherited)):
                nrf = Nrf(self._endpoints[order.nrf])
                self._running[key] = _Steerer(nrf, owner, self._leadership, lambda: self._on_news(namespace))
                self._running[key].follow(order, term, is_inherited)
            return self._running[key].registration
