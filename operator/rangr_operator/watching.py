"""kopf's watches, in a thread of their own. They only say what may have changed; a pass reads afresh.

Only `on.event` handlers are used, because the others write annotations and finalizers. kopf gets
its own event loop because on stopping it cancels every task that it finds there.
"""

import asyncio
import itertools
import logging
import threading
import time
from collections.abc import Sequence
from typing import Any, Protocol, cast

import aiohttp
import kopf

from rangr.resources.kinds import API_VERSION, BATCH, GROUP, KINDS, VERSION
from rangr_operator.kube.api import (
    DEPLOYMENTS,
    LIMIT_RANGES,
    METADATA_ONLY,
    NODES,
    PODS,
    QUOTAS,
    SERVICES,
    Api,
    ApiError,
    Resource,
)
from rangr_operator.kube.credentials import Credentials
from rangr_operator.observe.cluster import Node
from rangr_operator.observe.snapshot import SpecChange
from rangr_operator.observe.workloads import SELECTOR

_WORKLOADS = (DEPLOYMENTS, SERVICES, PODS)
_POLICIES = (QUOTAS, LIMIT_RANGES)
_WATCHED = {kind.plural for kind in KINDS.values()} | {resource.plural for resource in (*_WORKLOADS, *_POLICIES, NODES)}

log = logging.getLogger(__name__)


class Listener(Protocol):
    def spec_changed(self, namespace: str, change: SpecChange) -> None: ...

    def workload_changed(self, namespace: str) -> None: ...

    def node_changed(self) -> None: ...

    def resync(self) -> None: ...


class Watcher:
    def __init__(self, credentials: Credentials, namespaces: Sequence[str], listener: Listener) -> None:
        self._credentials = credentials
        self._namespaces = namespaces
        self._listener = listener
        self._nodes: dict[str, Node] = {}
        self._policies: list[Resource] = []
        self.watching = False
        self.last_turn = time.monotonic()

    def run(self, stop: threading.Event) -> None:
        """Starts kopf once the CRDs are there, and again whenever it ends."""
        complaint = None
        while not stop.is_set():
            self.last_turn = time.monotonic()
            if obstacle := self._obstacle():
                if obstacle != complaint:
                    log.warning("Waiting: %s", obstacle)
            else:
                self._run_kopf(stop)
            complaint = obstacle
            stop.wait(1)

    def _run_kopf(self, stop: threading.Event) -> None:
        # Not asyncio.run: after a failure some of kopf's tasks never end, and it would wait for them.
        loop = asyncio.new_event_loop()
        try:
            loop.run_until_complete(self._watch(stop))
        except Exception as error:
            log.warning("The watches ended and will start again: %r", error)
        finally:
            self.watching = False
            loop.close()

    def _obstacle(self) -> str | None:
        try:
            api = Api(self._credentials, timeout=10, retry=False)
            group = api.get(f"/apis/{API_VERSION}") or {}
            self._policies = [each for each in _POLICIES if self._may_list(api, each)]
        except ApiError as error:
            return str(error)
        served = {resource["name"] for resource in group.get("resources", ())}
        missing = [kind.name for kind in KINDS.values() if kind.plural not in served]
        return f"the CRDs of {', '.join(missing)} are not installed" if missing else None

    def _may_list(self, api: Api, resource: Resource) -> bool:
        """kopf would ask for ever. Roles of an earlier release lack these rights, and passes do without them."""
        try:
            for namespace in self._namespaces or [""]:
                api.request("GET", f"{resource.path(namespace)}?limit=1")
        except ApiError as error:
            if error.status != 403:
                raise
            return False
        return True

    async def _watch(self, stop: threading.Event) -> None:
        connector = aiohttp.TCPConnector(limit=0, ssl=self._credentials.ssl_context())
        self._broken = asyncio.Event()
        async with aiohttp.ClientSession(
            connector=connector, middlewares=[self._send], proxy=self._credentials.proxy
        ) as session:
            operator = asyncio.create_task(
                kopf.operator(
                    registry=self._registry(session),
                    settings=_settings(),
                    standalone=True,
                    # Without one kopf looks up the user's name, and a pod's user often has none.
                    identity=cast(Any, "rangr"),
                    clusterwide=not self._namespaces,
                    namespaces=self._namespaces,
                )
            )
            while not (operator.done() or stop.is_set() or self._broken.is_set() or session.closed):
                self.last_turn = time.monotonic()
                await asyncio.wait([operator], timeout=1)
            tasks = asyncio.all_tasks() - {asyncio.current_task()}
            for task in tasks:
                task.cancel()
            await asyncio.wait([operator, *tasks], timeout=2)
            if operator.done() and not operator.cancelled():
                operator.result()

    def _registry(self, session: aiohttp.ClientSession) -> kopf.OperatorRegistry:
        registry = kopf.OperatorRegistry()

        async def login(**_: Any) -> kopf.AiohttpSession:
            return kopf.AiohttpSession(aiohttp_session=session, server=self._credentials.server)

        kopf.on.login(registry=registry)(login)
        for kind in KINDS.values():
            kopf.on.event(GROUP, VERSION, kind.plural, registry=registry, id=kind.plural)(self._on_spec)
        for resource in (*_WORKLOADS, *self._policies):
            kopf.on.event(*resource, registry=registry, id=resource.plural)(self._on_workload)
        kopf.on.event(*NODES, registry=registry)(self._on_node)
        return registry

    async def _on_spec(self, event: Any, **_: Any) -> None:
        metadata = event["object"]["metadata"]
        generation = None if event["type"] == "DELETED" else metadata["generation"]
        self._listener.spec_changed(metadata["namespace"], SpecChange(metadata["uid"], generation))

    async def _on_workload(self, event: Any, **_: Any) -> None:
        self._listener.workload_changed(event["object"]["metadata"]["namespace"])

    async def _on_node(self, event: Any, **_: Any) -> None:
        name, state = event["object"]["metadata"]["name"], Node.of(event["object"])
        before = self._nodes.pop(name, None)
        if event["type"] != "DELETED":
            self._nodes[name] = state
        if event["type"] != "MODIFIED" or state != before:
            self._listener.node_changed()

    async def _send(self, request: aiohttp.ClientRequest, handler: aiohttp.ClientHandlerType) -> aiohttp.ClientResponse:
        """Signs each of kopf's requests with the present token, and narrows what they fetch."""
        plural, is_watch = request.url.name, "watch" in request.url.query
        if plural in {resource.plural for resource in _WORKLOADS}:
            request.url = request.url.update_query(labelSelector=SELECTOR)
        if plural == BATCH.plural and is_watch:
            request.headers["Accept"] = METADATA_ONLY
        elif plural in _WATCHED and not is_watch:  # kopf cannot read an empty list of metadata
            request.url = request.url.update_query(limit=5 if plural == BATCH.plural else 500)
        request.headers.update(await asyncio.to_thread(self._credentials.headers))
        request.server_hostname = self._credentials.tls_server_name
        response = await handler(request)
        if response.status == 401 or (response.status == 404 and plural in _WATCHED):
            # kopf survives neither; a new start has new certificates and waits for the CRDs.
            response.close()
            await asyncio.to_thread(self._credentials.reload)
            self._broken.set()
            raise aiohttp.ClientConnectionError(f"HTTP {response.status}")
        if response.ok and plural in _WATCHED:
            self.watching = True
            if (
                not is_watch and "continue" not in request.url.query
            ):  # a new listing says nothing of what was deleted since the last watch
                self._listener.resync()
        return response


def _settings() -> kopf.OperatorSettings:
    settings = kopf.OperatorSettings()
    settings.posting.enabled = False
    settings.scanning.disabled = True
    settings.networking.error_backoffs = itertools.repeat(1.0)
    settings.networking.connect_timeout = 5
    settings.networking.request_timeout = 60
    settings.watching.connect_timeout = 5
    settings.watching.server_timeout = 240
    settings.watching.client_timeout = 270
    settings.watching.reconnect_backoff = 0.5
    settings.queueing.idle_timeout = 0.5
    return settings
