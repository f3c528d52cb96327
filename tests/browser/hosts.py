"""Programs that show a CycleMap, and the map as their user handles it."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from panel.io.resources import CDN_DIST
from playwright.sync_api import expect

from tests.harness import free_port

PATIENCE = 60_000
# `pn.extension()` asks for these scripts, and a notebook must work without getting them.
PANELS_SCRIPTS = (
    "https://cdn.bokeh.org/bokeh/release/",
    f"{CDN_DIST}panel.min.js",
    f"{CDN_DIST}bundled/reactiveesm/",
)


@contextmanager
def hosting(folder, command, **environment):
    """Runs `command(port)` in `folder`, and yields its address. Fails on a logged traceback."""
    port, log = free_port(), folder / "log"
    with log.open("w") as file:
        process = subprocess.Popen(
            [sys.executable, *map(str, command(port))],
            cwd=folder,
            env=os.environ | environment,
            stdout=file,
            stderr=file,
        )
        try:
            deadline = time.monotonic() + 90
            while not _listens(port):
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield f"http://localhost:{port}/"
            assert "Traceback" not in log.read_text(), log.read_text()
        finally:
            process.terminate()
            process.wait(30)


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def jupyterlab(folder):
    """On loopback, with settings of its own, and asking for neither news nor updates.

    It also serves Voilà, under voila/render/.
    """
    settings = {
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }
    for name, values in settings.items():
        path = folder / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--IdentityProvider.token=test",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR"]
    return hosting(
        folder,
        lambda port: ["-m", "jupyterlab", f"--port={port}", *options],
        JUPYTERLAB_SETTINGS_DIR=str(folder / "settings"),
        **{name: str(folder / name.lower()) for name in homes},
    )


@contextmanager
def offline_page(browser, origin, excused=()):
    """Must end without a script error. A request to another host is stopped, and fails the test.

    `excused` holds the starts of addresses that the front end itself asks for. These may fail.
    """
    context = browser.new_context(viewport={"width": 1366, "height": 900})
    outside, errors = [], []

    def refuse(route):
        if not route.request.url.startswith(excused):
            outside.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith((origin, "blob:", "data:")), refuse)
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: errors.append(error.stack))
    try:
        yield page
    finally:
        context.close()
    assert not outside, outside
    assert not errors, errors


class Map:
    def __init__(self, page, index, within=":root"):
        self.page, self.root = page, page.locator(within).locator(".islandpump").nth(index)
        self.surface = self.root.get_by_label("Pumping cycle", exact=True)
        self.number = self.root.locator(".pumped-charge")

    def exact(self):
        self.root.locator('#readout[data-state="exact"]').wait_for()
        self.root.locator("#colour-ticks span").first.wait_for()
        return self.number.inner_text()

    def shows(self, text):
        expect(self.number).to_have_text(text, timeout=PATIENCE)

    def drag(self, right, down):
        """Returns the charge before the release, and the exact one after it."""
        self.exact()
        self.surface.scroll_into_view_if_needed()
        cycle = self.surface.locator(".body")
        cycle.hover()
        box = cycle.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=4)
        live = self.number.inner_text()
        self.page.mouse.up()
        return live, self.exact()
