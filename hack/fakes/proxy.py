"""A loopback proxy in front of the local API server, to put faults between it and one operator."""

import asyncio
import json
import ssl
import threading
from random import Random

import aiohttp
from aiohttp import web

from hack.cluster.controlplane import ControlPlane
from hack.cluster.processes import free_port

_EXPIRED = {"type": "ERROR", "object": {"kind": "Status", "code": 410, "reason": "Expired"}}
_FORWARDED_HEADERS = ("Authorization", "Accept", "Content-Type")


class FaultProxy:
    def __init__(self, cluster: ControlPlane, seed: int = 0) -> None:
        self.port = free_port()
        self.errors: tuple[int, ...] = ()
        """The statuses with which to answer `error_share` of the requests whose path has `error_path`."""
        self.error_share = 1.0
        self.error_path = ""
        self.retry_after: int | None = None
        self.is_cut = False
        self.is_starting = False
        """Whether to refuse resizes and readiness checks, as an API server does that has just started."""
        self.drops_events = False
        """Whether watches stay open and deliver nothing."""
        self.revoked: set[str] = set()
        self._cluster = cluster
        self._random = Random(seed)
        self._watches: dict[aiohttp.ClientResponse, bool] = {}  # whether to end it as expired
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, name="proxy", daemon=True).start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()

    async def _start(self) -> None:
        certificate = self._cluster.certificate
        serving = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        serving.load_cert_chain(certificate, certificate.with_suffix(".key"))
        connector = aiohttp.TCPConnector(limit=0, ssl=ssl.create_default_context(cafile=certificate))
        self._upstream = aiohttp.ClientSession(connector=connector, timeout=aiohttp.ClientTimeout(total=600))
        self._runner = web.ServerRunner(web.Server(self._handle, handler_cancellation=True), shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port, ssl_context=serving).start()

    def close(self) -> None:
        for closing in (self._runner.cleanup(), self._upstream.close()):
            asyncio.run_coroutine_threadsafe(closing, self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)

    def end_watches(self, expired: bool) -> None:
        def end() -> None:
            for response in self._watches:
                self._watches[response] = expired
                response.close()

        self._loop.call_soon_threadsafe(end)

    def cut(self, is_cut: bool) -> None:
        self.is_cut = is_cut
        if is_cut:
            self.end_watches(expired=False)

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.headers.get("Authorization", "").rpartition(" ")[2] in self.revoked:
            return _refusal(401)
        if self.is_starting and request.path.endswith(("/readyz", "/api", "/resize")):
            message = f'forbidden: User "rangr" cannot {request.method.lower()} path "{request.path}"'
            return web.json_response({"kind": "Status", "code": 403, "message": message}, status=403)
        if self.errors and self.error_path in request.raw_path and self._random.random() < self.error_share:
            return _refusal(self._random.choice(self.errors), self.retry_after)
        try:
            if not self.is_cut:
                return await self._forward(request)
        except (aiohttp.ClientError, OSError):
            pass
        if request.transport:
            request.transport.abort()
        return web.Response()

    async def _forward(self, request: web.BaseRequest) -> web.StreamResponse:
        url = f"https://127.0.0.1:{self._cluster.port}{request.raw_path}"
        headers = {name: request.headers[name] for name in _FORWARDED_HEADERS if name in request.headers}
        data = await request.content.read() or None
        async with self._upstream.request(request.method, url, headers=headers, data=data) as answer:
            if "watch" not in request.query or not answer.ok:
                return web.Response(status=answer.status, body=await answer.read(), content_type="application/json")
            stream = web.StreamResponse(headers={"Content-Type": "application/json"})
            await stream.prepare(request)
            await self._relay(answer, stream)
            return stream

    async def _relay(self, answer: aiohttp.ClientResponse, stream: web.StreamResponse) -> None:
        self._watches[answer], pending = False, b""
        try:
            async for chunk in answer.content.iter_any():
                lines, newline, pending = (pending + chunk).rpartition(b"\n")
                if newline and not self.drops_events:
                    await stream.write(lines + newline)
        except aiohttp.ClientError:
            if not self._watches[answer]:
                raise
        finally:
            expired = self._watches.pop(answer)
        if expired:
            await stream.write(json.dumps(_EXPIRED).encode() + b"\n")


def _refusal(status: int, retry_after: int | None = None) -> web.Response:
    body = {"kind": "Status", "code": status, "message": f"HTTP {status}, put in by the test"}
    wait = retry_after or (1 if status == 429 else 0)
    return web.json_response(body, status=status, headers={"Retry-After": str(wait)} if wait else {})
