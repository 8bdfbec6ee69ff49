"""kopf's watches of the six kinds, in a thread of their own.

Only `on.event` handlers are used, because the others write annotations and finalizers. kopf gets
its own event loop because on stopping it cancels every task that it finds there.
"""

import asyncio
import itertools
import logging
import threading
import time
from collections.abc import Sequence
from typing import Any, cast

import aiohttp
import kopf
from aiohttp_socks import ProxyConnector

from rangr.model.resources.kinds import API_VERSION, BATCH, KINDS
from rangr_operator.kube.api import METADATA_ONLY, Api, ApiError
from rangr_operator.kube.credentials import Credentials
from rangr_operator.kube.watch import Listener

_WATCHED = {kind.plural for kind in KINDS.values()}

log = logging.getLogger(__name__)


class KopfWatcher:
    def __init__(self, credentials: Credentials, namespaces: Sequence[str], listener: Listener) -> None:
        self._credentials = credentials
        self._namespaces = namespaces
        self._listener = listener
        self.watching = False
        self.last_tick = time.monotonic()

    def run(self, stop: threading.Event) -> None:
        """Starts kopf once the CRDs are there, and again whenever it ends."""
        last_obstacle = None
        while not stop.is_set():
            self.last_tick = time.monotonic()
            if not (obstacle := self._obstacle()):
                self._run_kopf(stop)
            elif obstacle != last_obstacle:
                log.warning("Waiting: %s", obstacle)
            last_obstacle = obstacle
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
            group = Api(self._credentials, timeout=10, retry=False).get(f"/apis/{API_VERSION}") or {}
        except ApiError as error:
            return str(error)
        served = {resource["name"] for resource in group.get("resources", ())}
        missing = [kind.name for kind in KINDS.values() if kind.plural not in served]
        return f"the CRDs of {', '.join(missing)} are not installed" if missing else None

    async def _watch(self, stop: threading.Event) -> None:
        connector: aiohttp.TCPConnector
        proxy, trust = self._credentials.proxy, self._credentials.ssl_context
        if proxy and proxy.startswith("socks"):
            url, proxy = proxy.replace("socks5h:", "socks5:", 1), None  # the connector does the proxying
            connector = ProxyConnector.from_url(url, rdns=True, limit=0, ssl=trust)
        else:
            connector = aiohttp.TCPConnector(limit=0, ssl=trust)
        self._broken = asyncio.Event()
        async with aiohttp.ClientSession(connector=connector, middlewares=[self._send], proxy=proxy) as session:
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
                self.last_tick = time.monotonic()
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
            kopf.on.event(API_VERSION, kind.plural, registry=registry, id=kind.plural)(self._on_event)
        return registry

    async def _on_event(self, event: Any, resource: kopf.Resource, **_: Any) -> None:
        self._listener.changed(resource.plural, event["object"], event["type"] == "DELETED")

    async def _send(self, request: aiohttp.ClientRequest, handler: aiohttp.ClientHandlerType) -> aiohttp.ClientResponse:
        """Signs each of kopf's requests with the present token, and narrows what they fetch."""
        plural, is_watch = request.url.name, "watch" in request.url.query
        if plural in _WATCHED and not is_watch:  # kopf needs only the list's version, and would hold it all in memory
            request.url = request.url.update_query(fieldSelector="metadata.name=-")
        elif plural == BATCH.plural:
            request.headers["Accept"] = METADATA_ONLY
        request.headers.extend(await asyncio.to_thread(self._credentials.headers))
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
            if not is_watch:
                self._listener.missed(plural)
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
