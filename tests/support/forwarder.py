"""One loopback address in front of several, as a failover tool or a load balancer gives."""

import socket
from contextlib import suppress
from itertools import count
from threading import Thread


class Forwarder:
    """New connections go to each of `ports` in turn, passing over one that refuses."""

    def __init__(self, *ports, listen_on=0):
        self.ports, self.is_silent = ports, False
        self._listener = socket.create_server(("127.0.0.1", listen_on))
        self.port, self._open = self._listener.getsockname()[1], []

    def __enter__(self):
        Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._open.append(self._listener)
        self.lead_to()

    def lead_to(self, *ports):
        self.ports, cut, self._open = ports, self._open, []
        for end in cut:
            with end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            for turn in count():
                caller, _ = self._listener.accept()
                self._open.append(caller)
                if server := self._connect(turn):
                    self._open.append(server)
                    for ends in ((caller, server), (server, caller)):
                        Thread(target=self._copy, args=ends, daemon=True).start()
                else:
                    caller.close()

    def _connect(self, turn):
        ports = self.ports
        for step in range(len(ports)):
            with suppress(OSError):
                return socket.create_connection(("127.0.0.1", ports[(turn + step) % len(ports)]))
        return None

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if not self.is_silent:
                    sink.sendall(data)
        with suppress(OSError):
            if not self.is_silent:
                sink.shutdown(socket.SHUT_RDWR)
