"""A network between the browser and a server, which can fail without closing anything."""

import socket
import threading
from contextlib import suppress


class Network:
    """Forwards its own port to the server's."""

    def __init__(self, server_port):
        self._server_port = server_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._up = threading.Event()
        self._up.set()
        self._generation = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def stall(self):
        self._up.clear()

    def resume(self):
        self._up.set()

    def strand(self):
        """Swallow the traffic of the open connections for good, as a change of network does."""
        self._generation += 1

    def close(self):
        self._listener.close()
        self.resume()

    def _accept(self):
        with suppress(OSError):
            while True:
                browser, _ = self._listener.accept()
                try:
                    server = socket.create_connection(("127.0.0.1", self._server_port))
                except ConnectionError:
                    browser.close()
                    continue
                for ends in (browser, server), (server, browser):
                    threading.Thread(target=self._forward, args=ends, daemon=True).start()

    def _forward(self, source, target):
        generation = self._generation
        with suppress(OSError):
            while data := source.recv(2**16):
                self._up.wait()
                if generation == self._generation:
                    target.sendall(data)
                elif data.startswith(b"GET "):  # a browser replaces a dead HTTP connection
                    source.shutdown(socket.SHUT_RDWR)
        if generation == self._generation:
            with suppress(OSError):
                target.shutdown(socket.SHUT_RDWR)
        source.close()
