"""Tracks when the API server last answered, and when it came back from an outage."""

import math
import threading
import time
from contextlib import suppress

from rangr_operator.kube.api import METADATA_LIST, NODES, Api, ApiError

# Without the API server for this long, Nodes' leases near their end, and any of them may be marked unready.
_OUTAGE_SECONDS = 30
_PROBE_SECONDS = 2


class Contact:
    def __init__(self) -> None:
        self._last_answer = -math.inf
        self.outage_ended = -math.inf

    @property
    def silent_for(self) -> float:
        return time.monotonic() - self._last_answer

    def note_answer(self) -> None:
        if _OUTAGE_SECONDS < self.silent_for < math.inf:
            self.outage_ended = time.time()
        self._last_answer = time.monotonic()

    def probe(self, api: Api, stop: threading.Event) -> None:
        """Polls the API server, where no Lease is renewed. A watch would not do: it is silent whether up or down."""
        while not stop.is_set():
            with suppress(ApiError):
                api.request("GET", f"{NODES.path()}?limit=1", accept=METADATA_LIST)
                self.note_answer()
            stop.wait(_PROBE_SECONDS)
