"""The HTTP endpoints: /metrics, /healthz and /readyz."""

import socket
import threading
from collections.abc import Callable, Mapping
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest

from rangr.base.errors import InputError

Address = tuple[str, int]
Page = Callable[[], tuple[int, str, bytes]]


def probe(why_failing: Callable[[], str | None]) -> Page:
    def page() -> tuple[int, str, bytes]:
        text = why_failing()
        return 503 if text else 200, "text/plain; charset=utf-8", f"{text or 'ok'}\n".encode()

    return page


def metrics_page(registry: CollectorRegistry) -> Page:
    return lambda: (200, CONTENT_TYPE_PLAIN_0_0_4, generate_latest(registry))


def serve(address: Address, pages: Mapping[str, Page]) -> None:
    class Handler(BaseHTTPRequestHandler):
        timeout = 30

        def do_GET(self) -> None:
            page = pages.get(self.path.partition("?")[0])
            status, content_type, body = page() if page else (404, "text/plain", b"not found\n")
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: object, **__: object) -> None:
            pass

    is_dual = not address[0] and socket.has_dualstack_ipv6()

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if is_dual or ":" in address[0] else socket.AF_INET

        def server_bind(self) -> None:
            if is_dual:
                self.socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
            TCPServer.server_bind(self)  # HTTPServer's own would look up the host's name

    try:
        server = Server(address, Handler)
    except OSError as error:
        raise InputError(f"cannot listen on {address[0]}:{address[1]}: {error.strerror}") from None
    threading.Thread(target=server.serve_forever, args=(5,), name="http", daemon=True).start()
