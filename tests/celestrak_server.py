"""A local stand-in for CelesTrak."""

import json
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler

from tests.formats.samples import RECORDS
from tests.local_server import local_server


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        status, body = self.server.answer
        self.send_response(status)
        self.send_header("Content-Length", str(len(body.encode()) + self.server.missing_bytes))
        for header in self.server.headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *words):
        pass


@contextmanager
def serving(monkeypatch):
    with local_server(Handler, monkeypatch) as server:
        server.requests, server.answer, server.missing_bytes = [], (200, json.dumps(RECORDS)), 0
        server.headers = {}
        monkeypatch.setenv("DEBRISGUI_CELESTRAK_URL", f"http://127.0.0.1:{server.server_port}/gp.php")
        yield server
