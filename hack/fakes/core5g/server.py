"""Serves the stand-in core's NRF over HTTP/2 without TLS, and over nothing else."""

import contextlib
import json
import socket
import socketserver
import threading
from typing import Self

from h2.config import H2Configuration
from h2.connection import H2Connection
from h2.events import DataReceived, RequestReceived, StreamEnded
from h2.exceptions import ProtocolError

from hack.cluster.processes import free_port
from hack.fakes.core5g.model import AbortedError, Core

_LARGEST_ANSWER = 16_384


class NrfServer:
    def __init__(self, core: Core) -> None:
        self.core = core
        self._port = free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        self._connections: list[socket.socket] = []
        self._server: socketserver.TCPServer | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        class Server(socketserver.ThreadingTCPServer):
            allow_reuse_address = daemon_threads = True

        self._server = Server(("127.0.0.1", self._port), lambda connection, *_: self._serve(connection))  # type: ignore[arg-type]
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self) -> None:
        if server := self._server:
            self._server = None
            server.shutdown()
            server.server_close()
        while self._connections:
            with contextlib.suppress(OSError):
                self._connections.pop().shutdown(socket.SHUT_RDWR)

    def restart(self, amf_returns_after: float) -> None:
        self.stop()
        self.core.restart_nrf(amf_returns_after)
        self.start()

    def _serve(self, connection: socket.socket) -> None:
        self._connections.append(connection)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        peer = H2Connection(H2Configuration(client_side=False, header_encoding="utf-8"))
        peer.initiate_connection()
        requests: dict[int, tuple[dict[str, str], bytearray]] = {}
        with contextlib.suppress(OSError, ProtocolError, AbortedError):
            while data := connection.recv(65536):
                for event in peer.receive_data(data):
                    if isinstance(event, RequestReceived):
                        headers = {str(name): str(value) for name, value in event.headers}
                        requests[event.stream_id] = headers, bytearray()
                    elif isinstance(event, DataReceived):
                        requests[event.stream_id][1].extend(event.data)
                        peer.acknowledge_received_data(event.flow_controlled_length, event.stream_id)
                    elif isinstance(event, StreamEnded):
                        self._answer(peer, event.stream_id, *requests.pop(event.stream_id))
                connection.sendall(peer.data_to_send())

    def _answer(self, peer: H2Connection, stream: int, headers: dict[str, str], content: bytearray) -> None:
        status, body = self.core.request(headers[":method"], headers[":path"], json.loads(content or "null"))
        answer = b"" if body is None else json.dumps(body, separators=(",", ":")).encode()
        if len(answer) > _LARGEST_ANSWER:
            raise ConnectionAbortedError
        peer.send_headers(stream, [(":status", str(status))])
        peer.send_data(stream, answer, end_stream=True)
