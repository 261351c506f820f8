"""A local stand-in for Space-Track, with its ways of failing."""

import json
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, unquote

from tests.local_server import local_server

USER, PASSWORD = "operator@example.org", 'correct "horse" & staple'
FIELDS = ("CDM_ID", "TCA", "GP_ID", "NORAD_CAT_ID", "EPOCH", "DECAY_DATE")
BREACH = 500, '[{"error":"You\'ve violated your query rate limit. Please refer to our Acceptable Use guidelines"}]'


class Handler(BaseHTTPRequestHandler):
    def answer(self, status, body, cookie=None):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body.encode())))
        if cookie:
            self.send_header("Set-Cookie", f"chocolatechip={cookie}; Path=/")
        self.end_headers()
        self.wfile.write(body.encode())

    def do_POST(self):
        server, form = self.server, parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        server.requests.append(self.path)
        if (form["identity"], form["password"]) != ([USER], [PASSWORD]):
            return self.answer(200, '{"Login":"Failed"}')
        server.session = f"session-{len(server.requests)}"
        return self.answer(200, '""', server.session)

    def do_GET(self):
        server, parts = self.server, [unquote(each) for each in self.path.strip("/").split("/")]
        server.requests.append(unquote(self.path))
        if not server.session or server.session not in self.headers.get("Cookie", ""):
            return self.answer(401, '{"error":"You must be logged in to complete this action"}')
        if parts[1] == "logout":
            return self.answer(200, '"Successfully logged out"')
        if parts[1] == "modeldef":
            columns = [{"Field": each, "Type": "varchar(30)", "Null": "YES", "Default": None} for each in FIELDS]
            return self.answer(200, json.dumps({"controller": parts[0], "data": columns}))
        server.queries.append(asked := dict(zip(parts[2::2], parts[3::2], strict=True)))
        if fault := server.faults.pop(len(server.queries), None):
            server.session = None if fault[0] == 401 else server.session
            return self.answer(*fault)
        rows = server.rows[asked["class"]]
        for key in {"cdm_id", "gp_id"} & asked.keys():
            rows = [each for each in rows if int(each[key.upper()]) > int(asked[key].removeprefix(">"))]
        return self.answer(
            200, json.dumps(rows[: min(int(asked["limit"]), server.most_rows) if "limit" in asked else None])
        )

    def log_message(self, *words):
        pass


@contextmanager
def serving(monkeypatch):
    """`faults` gives a status and a body in place of the answer to the query of each number, from 1."""
    with local_server(Handler, monkeypatch) as server:
        server.requests, server.queries, server.faults, server.session, server.most_rows = [], [], {}, None, 2
        server.rows = {"cdm": [], "gp": [], "gp_history": []}
        monkeypatch.setenv("DEBRISGUI_SPACETRACK_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("SPACETRACK_USER", USER)
        monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)
        yield server
