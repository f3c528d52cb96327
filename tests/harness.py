"""Starts the server and Chromium, for the browser tests and the benchmarks."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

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
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=system_chromium(), args=QUIET)


@contextmanager
def server(*options, command=(sys.executable, "-m", "app"), cwd=ROOT):
    """Yields the address. Fails if the server logs a traceback or does not stop cleanly."""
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
            yield found[0]
        finally:
            process.terminate()
            status = process.wait(20)
        assert "Traceback" not in log.read_text(), log.read_text()
        assert status == 0 or sys.platform == "win32"
