"""The watch loop for everything but RanGr's own six kinds, which kopf watches.

kopf takes over a millisecond for each event, and starting a city makes 30,000 events about workloads.
"""

import logging
import threading
from collections.abc import Callable
from typing import NamedTuple, Protocol

from rangr.base.json_models import Json
from rangr_operator.kube.api import METADATA_LIST, Api, ApiError, Resource

_RETRY_SECONDS = 0.5

log = logging.getLogger(__name__)


class Listener(Protocol):
    def changed(self, plural: str, body: Json, is_gone: bool) -> None: ...

    def missed(self, plural: str) -> None:
        """Notes that events may have been missed. A watch that begins anew says nothing of what came before."""


class Watch(NamedTuple):
    """The objects to watch: those of one resource, in one namespace or all, that match the selectors."""

    resource: Resource
    namespace: str = ""
    labels: str = ""
    fields: str = ""

    def run(
        self, api: Api, listener: Listener, stop: threading.Event, on_forbidden: Callable[[], object] | None = None
    ) -> None:
        """Tells the listener of each change until it is stopped, and begins anew after any error.

        After a 403 it first calls `on_forbidden`, which may wait or set `stop`.
        """
        while not stop.is_set():
            try:
                self._follow(api, listener, stop)
            except ApiError as error:
                log.debug("The watch of %s ended: %s", self.resource.plural, error)
                if error.status == 403 and on_forbidden:
                    on_forbidden()
                stop.wait(max(_RETRY_SECONDS, error.retry_after))

    def _follow(self, api: Api, listener: Listener, stop: threading.Event) -> None:
        """Watches from the present version, since a server that has failed may come back with other versions."""
        path, plural = self.resource.path(self.namespace), self.resource.plural
        version = api.request("GET", f"{path}?limit=1", accept=METADATA_LIST)["metadata"]["resourceVersion"]
        listener.missed(plural)
        while not stop.is_set():
            for event in api.watch(path, version, self.fields, selector=self.labels):
                if stop.is_set():
                    return
                version = event["object"]["metadata"]["resourceVersion"]
                if event["type"] != "BOOKMARK":
                    listener.changed(plural, event["object"], event["type"] == "DELETED")
