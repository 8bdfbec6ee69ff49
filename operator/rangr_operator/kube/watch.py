"""A plain watch. kopf takes over a millisecond for each event, and starting a city makes 30,000 about workloads."""

import logging
import threading
from typing import Protocol

from rangr.base.json_models import Json
from rangr_operator.kube.api import METADATA_LIST, Api, ApiError, Resource

_PAUSE_SECONDS = 0.5

log = logging.getLogger(__name__)


class Listener(Protocol):
    def changed(self, plural: str, body: Json, is_gone: bool) -> None: ...

    def missed(self, plural: str) -> None:
        """The watch has begun anew, and says nothing of what came before."""


def follow(api: Api, resource: Resource, namespace: str, selector: str, to: Listener, stop: threading.Event) -> None:
    path, version = resource.path(namespace), None
    while not stop.is_set():
        try:
            if version is None:
                version = api.request("GET", f"{path}?limit=1", accept=METADATA_LIST)["metadata"]["resourceVersion"]
                to.missed(resource.plural)
            for event in api.watch(path, version, selector=selector):
                version = event["object"]["metadata"]["resourceVersion"]
                if event["type"] != "BOOKMARK":
                    to.changed(resource.plural, event["object"], event["type"] == "DELETED")
        except ApiError as error:
            log.debug("The watch of %s ended: %s", resource.plural, error)
            version = None  # the server may have come back with other versions
            stop.wait(max(_PAUSE_SECONDS, error.retry_after))
