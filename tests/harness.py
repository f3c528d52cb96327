"""Starts the server, a plain file server and Chromium, for the browser tests and the benchmarks."""

import gzip
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.scenarios import ROOT

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def system_chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def nginx():
    return shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def chromium():
    # Imported here, since `make quick` does not install Playwright.
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=system_chromium(), args=QUIET)


@contextmanager
def host_share():
    """Reports the CPU time that a virtual machine's host gave away, which spoils a benchmark."""
    path = Path("/proc/stat")
    before = path.read_text().split()[1:9] if path.exists() else None
    yield
    if before:
        ticks = [
            int(a) - int(b) for a, b in zip(path.read_text().split()[1:9], before, strict=True)
        ]
        print(f"CPU time taken by the host: {ticks[7] / sum(ticks):.0%} (a fair run has under 3%)")


@contextmanager
def server(*options, **where):
    with server_process(*options, **where) as (address, _):
        yield address


@contextmanager
def server_process(*options, command=(sys.executable, "-m", "islandpump"), cwd=ROOT):
    """Yields the address and the process. Fails on a logged traceback or an unclean stop."""
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as file:
        log = Path(file.name)
        arguments = [*command, "serve", "--port", "0", "--no-browser", *options]
        process = subprocess.Popen(arguments, cwd=cwd, stderr=file)
        try:
            deadline = time.monotonic() + 90
            while not (found := re.search(r"http://\S+/", log.read_text())):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.05)
            process.log = log
            yield found[0], process
        finally:
            process.terminate()
            status = process.wait(20)
        assert "Traceback" not in log.read_text(), log.read_text()
        assert status == 0 or sys.platform == "win32"


def islandpump(*arguments, command=(sys.executable, "-m", "islandpump"), cwd=ROOT):
    subprocess.run([*command, *arguments], cwd=cwd, check=True)


def gzipped_size(folder):
    paths = filter(Path.is_file, Path(folder).rglob("*"))
    return sum(len(gzip.compress(path.read_bytes(), 6)) for path in paths)


class _Files(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.endswith("interpreter.bin"):
            self.server.python_allowed.wait(60)
        super().do_GET()

    def log_message(self, *arguments):
        pass


@contextmanager
def file_server(folder):
    """That of `python -m http.server`. It holds Python back while `python_allowed` is clear."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Files, directory=folder)) as files:
        files.url = f"http://localhost:{files.server_port}/"
        files.python_allowed = threading.Event()
        files.python_allowed.set()
        threading.Thread(target=files.serve_forever, daemon=True).start()
        yield files
        files.shutdown()
