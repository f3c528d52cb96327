"""Starts Firefox and WebKit, each behind the same few WebDriver commands."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from marionette_driver.marionette import Marionette

from tests.harness import free_port
from tests.install_tools import apt

# Debian's packages, and the names of the program that each brings.
PACKAGES = {
    "firefox-esr": ("firefox-esr", "firefox"),
    "webkit2gtk-driver": ("WebKitWebDriver",),
    "xvfb": ("xvfb-run",),
    "xauth": ("xauth",),
}
# Marionette's own profile already turns off updates, telemetry, studies and remote settings.
QUIET_FIREFOX = {
    "browser.newtabpage.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.http.speculative-parallel-limit": 0,
    "network.prefetch-next": False,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "toolkit.telemetry.enabled": False,
    "toolkit.telemetry.unified": False,
}


@dataclass
class Driver:
    version: str
    go: Callable  # to an address
    run: Callable  # a function's body, which may return a promise
    act: Callable  # WebDriver's sequences of actions
    resize: Callable  # the window, to a width and a height
    screenshot: Callable  # a PNG in base64


def program(package):
    return next(filter(None, map(shutil.which, PACKAGES[package])), None)


def install():
    if missing := [package for package in PACKAGES if not program(package)]:
        apt(*missing)
    if missing := [package for package in PACKAGES if not program(package)]:
        sys.exit(f"Not checked: these are missing (by Debian's names): {', '.join(missing)}.")


@contextmanager
def firefox():
    with tempfile.TemporaryDirectory() as folder:
        client = Marionette(
            bin=program("firefox-esr"),
            app="fxdesktop",
            port=free_port(),
            headless=True,
            prefs=QUIET_FIREFOX,
            workspace=folder,
            gecko_log=folder,
        )
        try:
            yield Driver(
                version=client.start_session()["browserVersion"],
                go=client.navigate,
                run=lambda body: client.execute_script(body, sandbox=None),
                act=client.actions.perform,
                resize=lambda width, height: client.set_window_rect(width=width, height=height),
                screenshot=lambda: client.screenshot(full=False),
            )
        finally:
            client.cleanup()


@contextmanager
def webkit():
    """WebKitGTK's MiniBrowser, which has no updates or telemetry, on a virtual screen."""
    port, direct = free_port(), build_opener(ProxyHandler({}))

    def call(path, body=None, method=None):
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"http://127.0.0.1:{port}/{path}", data, method=method)
        try:
            with direct.open(request, timeout=120) as response:
                return json.load(response)["value"]
        except HTTPError as error:
            raise RuntimeError(error.read().decode()) from None

    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1200x24"]
    command = [*screen, program("webkit2gtk-driver"), "--host=127.0.0.1", f"--port={port}"]
    process = subprocess.Popen(command, start_new_session=True)
    try:
        _wait_for_port(port, process)
        session = call("session", {"capabilities": {}})
        own = f"session/{session['sessionId']}"
        yield Driver(
            version=session["capabilities"]["browserVersion"],
            go=lambda url: call(f"{own}/url", {"url": url}),
            run=lambda body: call(f"{own}/execute/sync", {"script": body, "args": []}),
            act=lambda actions: call(f"{own}/actions", {"actions": actions}),
            resize=lambda w, h: call(f"{own}/window/rect", {"width": w, "height": h}),
            screenshot=lambda: call(f"{own}/screenshot"),
        )
        call(own, method="DELETE")
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def _wait_for_port(port, process):
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("WebKitWebDriver did not start.")
