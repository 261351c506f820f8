"""Servers on this machine, for the length of a test."""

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


def dask_cluster(workers, threads):
    """On free ports. With no address for its dashboard, Dask takes port 8787, which another test may hold."""
    from distributed import LocalCluster

    ports = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    return LocalCluster(n_workers=workers, threads_per_worker=threads, silence_logs=50, **ports)
