"""Receivers of alerts, on loopback."""

import json
import ssl
import subprocess
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread

from tests.support.tools import program


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        body, status = self.rfile.read(int(self.headers["Content-Length"])), self.server.status
        (self.server.received if status == 200 else self.server.refused).append(json.loads(body))
        self._answer(status)

    def do_GET(self):
        """Where a redirect leads, as to a sign-in page."""
        self._answer(200)

    def _answer(self, status):
        self.send_response(status)
        self.send_header("Location", "/sign-in")
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"ok")

    def log_message(self, *_):
        pass


class _Mail(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for command in self.rfile:
            if command.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(message_from_bytes(text, policy=policy.default))
            self.wfile.write(
                b"221 bye\r\n" if command.upper().startswith(b"QUIT") else b"250 ok\r\n"
            )


@contextmanager
def _serving(server):
    server.received, server.refused, server.status = [], [], 200
    server.address = f"127.0.0.1:{server.server_address[1]}"
    with server:
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def webhook(tls_folder=None):
    """It answers with its `status`, and keeps the bodies in `received` or `refused`."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Webhook)
    if tls_folder:
        request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key -out cert"
        request += " -addext subjectAltName=IP:127.0.0.1"
        command = [program("openssl"), *request.split()]
        subprocess.run(command, cwd=tls_folder, check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(tls_folder / "cert", tls_folder / "key")
        server.socket = context.wrap_socket(server.socket, server_side=True)
    return _serving(server)


def mail_server():
    return _serving(ThreadingTCPServer(("127.0.0.1", 0), _Mail))
