"""File servers on loopback that behave as the hosts of a course do."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PurePosixPath
from urllib.parse import urlsplit


class _Quiet(SimpleHTTPRequestHandler):
    def end_headers(self):
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        super().end_headers()

    def log_message(self, *arguments):
        pass


class _Server(ThreadingHTTPServer):
    def handle_error(self, request, client_address):
        """A page that only peeks at a file hangs up in the middle of it."""


@contextmanager
def serving(folder, handler=_Quiet, headers=None, name="localhost"):
    with _Server(("127.0.0.1", 0), partial(handler, directory=folder)) as server:
        server.url, server.headers = f"http://{name}:{server.server_port}/", headers or {}
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class _Windows(_Quiet):
    def do_GET(self):
        path = urlsplit(self.path).path
        if path.endswith("/") or PurePosixPath(path).suffix in (".html", ".js", ".bin", ".txt"):
            return super().do_GET()
        return self.send_error(404)

    def guess_type(self, path):
        return "text/html; charset=windows-1252" if path.endswith(".html") else "text/plain"


def windows(folder):
    """Like IIS, it sends only the kinds of file that it knows. It calls scripts plain text."""
    return serving(folder, _Windows, {"X-Content-Type-Options": "nosniff"})


class _Storage(_Quiet):
    def do_GET(self):
        if urlsplit(self.path).query == self.server.signature:
            return super().do_GET()
        return self.send_error(403)


class _Platform(_Quiet):
    def do_GET(self):
        storage = self.server.storage
        if self.server.keeps_pages and self.path.endswith(("/", ".html")):
            return super().do_GET()
        self.send_response(302)
        self.send_header("Location", f"{storage.url}{self.path[1:]}?{storage.signature}")
        return self.end_headers()


@contextmanager
def signing(folder, keeps_pages=False, headers=None):
    """Like Canvas, it redirects each file to a signed address on another origin, its `storage`.

    Change the storage's `signature`, and all earlier addresses have expired.
    """
    with (
        serving(folder, _Storage, headers, "127.0.0.1") as storage,
        serving(folder, _Platform) as platform,
    ):
        # Two of its keys are also those of the page's links.
        storage.signature = "s=secret&view=inline&expires=1"
        platform.storage, platform.keeps_pages = storage, keeps_pages
        yield platform
