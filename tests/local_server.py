"""An HTTP server on this machine, for the length of a test."""

import threading
from contextlib import contextmanager
from http.server import HTTPServer


@contextmanager
def local_server(handler, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
