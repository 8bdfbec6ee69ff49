"""Serves the map on loopback, read-only."""

import json
import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from rangr.analysis.map.page import map_data, page
from rangr.analysis.view import View
from rangr.base.errors import InputError
from rangr.base.names import digest


class MapServer(ThreadingHTTPServer):
    def __init__(self, port: int, read: Callable[[], View]) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise InputError(f"--port: cannot listen on 127.0.0.1:{port}: {error.strerror}") from None
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.page = page(None).encode()
        self._read = read
        self._lock = threading.Lock()
        self._last: tuple[View, str, bytes] | None = None

    def data(self) -> tuple[str, bytes]:
        """Returns an ETag and the map's JSON, which are computed again only when the network has changed."""
        with self._lock:
            view = self._read()
            if self._last is None or self._last[0] is not view:
                text = json.dumps(map_data(view), separators=(",", ":"))
                self._last = view, f'"{digest(text, 16)}"', text.encode()
            return self._last[1:]


class _Handler(BaseHTTPRequestHandler):
    server: MapServer

    def do_GET(self) -> None:
        # A web page could otherwise point a name of its own at loopback, and read the network with the user's rights.
        if self.headers.get("Host", "").partition(":")[0] not in ("127.0.0.1", "localhost"):
            self._answer(HTTPStatus.FORBIDDEN, b"open the map as 127.0.0.1 or localhost")
        elif self.path.partition("?")[0] == "/":
            self._answer(HTTPStatus.OK, self.server.page, "text/html")
        elif self.path == "/data.json":
            self._answer_with_data()
        else:
            self._answer(HTTPStatus.NOT_FOUND, b"not found")

    def _answer_with_data(self) -> None:
        try:
            tag, body = self.server.data()
        except InputError as error:
            self._answer(HTTPStatus.SERVICE_UNAVAILABLE, str(error).encode())
            return
        if self.headers.get("If-None-Match") == tag:
            self._answer(HTTPStatus.NOT_MODIFIED, b"", tag=tag)
        else:
            self._answer(HTTPStatus.OK, body, "application/json", tag)

    def _answer(self, status: HTTPStatus, body: bytes, content_type: str = "text/plain", tag: str = "") -> None:
        headers = {"Content-Type": f"{content_type}; charset=utf-8", "Content-Length": str(len(body)), "ETag": tag}
        headers |= {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY"}
        try:
            self.send_response(status)
            for name, value in headers.items():
                if value:
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)
        except ConnectionError:
            pass  # the tab was closed

    def log_message(self, *_: object, **__: object) -> None:
        pass
