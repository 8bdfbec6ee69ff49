"""Leader election on a Lease.

kopf's peering is no lock, and the client's elector goes on leading through an outage. Here the
right to write ends by the leader's own clock, well before another replica may take over by its own.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from rangr.base.json_models import Json
from rangr_operator.kube.api import LEASES, Api, ApiError
from rangr_operator.kube.contact import Contact

LEASE_SECONDS = 8
WRITE_SECONDS = 6.5
RENEW_SECONDS = 1.5
POLL_SECONDS = 0.5
_RELEASE_SECONDS, _RELEASE_RETRY_SECONDS = 2.0, 0.25

log = logging.getLogger(__name__)


class NotLeaderError(Exception):
    """A write was refused, because the term in which it was decided is over."""


class Leadership:
    """This replica's right to write. Each unbroken stretch of leading is a term."""

    def __init__(self, on_change: Callable[[], None] = lambda: None) -> None:
        self.on_change = on_change
        self.is_superseded = False
        """Whether another replica is known to lead. Without the API server, none is."""
        self._term = 0
        self._until = 0.0
        self._writes = 0
        self._writes_changed = threading.Condition()

    @property
    def term(self) -> int | None:
        return self._term if time.monotonic() < self._until else None

    def extend(self, until: float) -> None:
        is_new = self.term is None
        self.is_superseded = False
        if is_new:
            self._term += 1
        self._until = until
        if is_new:
            self.on_change()

    def end(self) -> None:
        had_led, self._until = self._until > 0, 0.0
        if had_led:
            self.on_change()

    @contextmanager
    def permit(self, term: int) -> Iterator[float]:
        """Guards a write that was decided in this term, and yields the seconds that it may take."""
        with self._writes_changed:
            left = self._until - time.monotonic()
            if term != self._term or left < 0.05:
                raise NotLeaderError
            self._writes += 1
        try:
            yield left
        finally:
            with self._writes_changed:
                self._writes -= 1
                self._writes_changed.notify_all()

    def wait_for_writes(self, seconds: float) -> bool:
        with self._writes_changed:
            return self._writes_changed.wait_for(lambda: not self._writes, seconds)


class Elector:
    """The loop that takes and renews the Lease, and extends the leadership each time."""

    def __init__(
        self, api: Api, namespace: str, name: str, identity: str, leadership: Leadership, contact: Contact
    ) -> None:
        self._contact = contact
        self._api = api
        self._namespace = namespace
        self._name = name
        self._identity = identity
        self._leadership = leadership
        self._held: Json | None = None
        self._seen_version: str | None = None
        self._seen_at = 0.0
        self._last_error: str | None = None
        self.last_tick = time.monotonic()
        self._retry_after = 0.0

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._tick()
            stop.wait(max(self._retry_after, RENEW_SECONDS if self._held else POLL_SECONDS))

    def _tick(self) -> None:
        self.last_tick = time.monotonic()
        try:
            self._try_to_lead()
            self._contact.note_answer()
            self._last_error, self._retry_after = None, 0
        except ApiError as error:
            self._held, self._retry_after = None, error.retry_after
            if error.status != 409 and str(error) != self._last_error:
                log.warning("Lease %s/%s: %s", self._namespace, self._name, error)
            self._last_error = str(error)
        if self._leadership.term is None:
            self._leadership.end()

    def _try_to_lead(self) -> None:
        lease = self._held or self._api.get(LEASES.path(self._namespace, self._name))
        spec = lease.get("spec", {}) if lease else {}
        holder = spec.get("holderIdentity")
        if holder != self._identity:
            self._leadership.end()
            if not self._is_free(lease):
                self._leadership.is_superseded = bool(holder)
                return
            spec = {"acquireTime": _now(), "leaseTransitions": spec.get("leaseTransitions", -1) + 1}
        sent_at = time.monotonic()
        spec = spec | {"holderIdentity": self._identity, "leaseDurationSeconds": LEASE_SECONDS, "renewTime": _now()}
        if lease:  # its resourceVersion makes this fail if another replica was quicker
            self._held = self._api.request("PUT", LEASES.path(self._namespace, self._name), lease | {"spec": spec})
        else:
            new_lease = {"metadata": {"name": self._name}, "spec": spec}
            self._held = self._api.request("POST", LEASES.path(self._namespace), new_lease)
        self._leadership.extend(sent_at + WRITE_SECONDS)

    def _is_free(self, lease: Json | None) -> bool:
        """Whether the Lease may be taken. Expiry counts from when it was seen to change, so no clocks are compared."""
        if lease is None:  # if it was deleted, its holder may not know yet
            return self._seen_version is None or time.monotonic() - self._seen_at > LEASE_SECONDS
        if lease["metadata"]["resourceVersion"] != self._seen_version:
            self._seen_version, self._seen_at = lease["metadata"]["resourceVersion"], time.monotonic()
        spec = lease.get("spec", {})
        expired = time.monotonic() - self._seen_at > spec.get("leaseDurationSeconds", LEASE_SECONDS)
        return expired or not spec.get("holderIdentity")

    def release(self) -> None:
        """Lets the next replica take over at once. Call it only after the last write."""
        deadline = time.monotonic() + _RELEASE_SECONDS
        while True:
            try:
                return self._try_to_release()
            except ApiError as error:
                self._held, delay = None, max(error.retry_after, _RELEASE_RETRY_SECONDS)
                if not (error.is_transient or error.status == 409) or time.monotonic() + delay > deadline:
                    return log.warning("Could not release the Lease; it will run out: %s", error)
                time.sleep(delay)

    def _try_to_release(self) -> None:
        path = LEASES.path(self._namespace, self._name)
        lease = self._held or self._api.get(path)  # after a failed renewal it may still be ours
        if lease and lease.get("spec", {}).get("holderIdentity") == self._identity:
            self._api.request("PUT", path, lease | {"spec": lease["spec"] | {"holderIdentity": ""}})


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
