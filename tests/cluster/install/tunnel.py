"""A proxy that speaks HTTP CONNECT and SOCKS5, and leads to one port on loopback whatever it is asked for."""

import contextlib
import socket
import socketserver
import threading


class Tunnel(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target, self.address, self.uses = ("127.0.0.1", port), f"127.0.0.1:{self.server_address[1]}", 0
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def server_close(self):
        self.shutdown()
        super().server_close()


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        client, greeting = self.request, self.request.recv(4096)
        if greeting[:1] == b"\x05":
            client.sendall(b"\x05\x00")
            client.recv(4096)
            client.sendall(b"\x05\x00\x00\x01" + bytes(6))
        else:
            while not greeting.endswith(b"\r\n\r\n"):
                greeting += client.recv(4096) or b"\r\n\r\n"
            client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
        self.server.uses += 1
        with socket.create_connection(self.server.target) as server:
            threading.Thread(target=_pump, args=(client, server), daemon=True).start()
            _pump(server, client)


def _pump(source, sink):
    with contextlib.suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)
