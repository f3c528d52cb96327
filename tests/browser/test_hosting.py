import contextlib
import math
import re
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.files.exports import waveform_csv
from tests import harness
from tests.browser.visitor import JOB_SECONDS, Visitor
from tests.scenarios import ROOT

RELOADED = "!window.firstLoad && document.querySelector('#page:not(.loading)')"


def edited(browser, url):
    visitor = Visitor(browser, url).type("size", 5)
    visitor.page.wait_for_function("location.hash === `#s=${store.page.link}`")
    visitor.page.evaluate("window.firstLoad = true")
    return visitor


def assert_restored(visitor):
    visitor.page.wait_for_function(RELOADED, timeout=60_000)
    assert visitor.settle().shown == "0.539683"
    visitor.type("size", 10).assert_exact()
    visitor.context.close()


def wait_in_vain(visitor):
    """Moves the page's clock on by 9 of the 10 s for which it waits for an answer."""
    visitor.page.wait_for_function("!idle()")
    visitor.page.evaluate("() => { const now = Date.now; Date.now = () => now() + 9000; }")


class Relay:
    """A network between browser and server, whose connections can be slow, cut or silent."""

    def __init__(self, url):
        self._target = ("127.0.0.1", int(url.rstrip("/").split(":")[-1]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends, self._silent, self.bytes_per_second = [], set(), math.inf
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                pair = self._listener.accept()[0], socket.create_connection(self._target)
                self._ends += pair
                for ends in (pair, pair[::-1]):
                    threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(4096):
                time.sleep(len(data) / self.bytes_per_second)
                if b"Sec-WebSocket" in data:
                    self.sockets = source, sink
                if source not in self._silent:
                    sink.sendall(data)

    def silence(self):
        self._silent.update(self.sockets)

    def cut(self):
        for end in self._ends:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._listener.close()
        self.cut()


@pytest.mark.parametrize("fault", ["cut", "silence"])
def test_a_dropped_or_silent_connection_ends_with_the_scenario_back(browser, url, fault):
    with contextlib.closing(Relay(url)) as network:
        visitor = edited(browser, network.url)
        getattr(network, fault)()
        # What a laptop's browser announces on waking.
        visitor.page.evaluate("dispatchEvent(new Event('online'))")
        if fault == "silence":
            wait_in_vain(visitor)
        assert_restored(visitor)


def test_the_tab_the_pins_and_an_edit_made_on_a_dead_connection_come_back(browser, url):
    with contextlib.closing(Relay(url)) as network:
        visitor = Visitor(browser, network.url).preset("circuit").tab("Optimise", "Pinned")
        page = visitor.press("Pin this cycle").page
        pinned = visitor.scenario.cycle
        page.wait_for_function("location.hash === `#tab=pins&s=${store.page.link}`")
        page.evaluate("window.firstLoad = true")
        network.silence()
        visitor.field("V_g1").fill("1.5")
        visitor.field("V_g1").press("Enter")
        page.click("#save")
        network.cut()
        page.wait_for_function(RELOADED)
        page.get_by_text("interrupted your last step").wait_for()
        assert visitor.settle().scenario.cycle.center[0] == pytest.approx(1.5e-3)
        assert visitor.press("Reset").scenario == presets()["circuit"].scenario
        assert visitor.type("size", 2).press("Use pin A").scenario.cycle == pinned
        visitor.context.close()


def long_waveform(rows, digits=15):
    angle = np.linspace(0, 2 * np.pi, rows, endpoint=False)
    text = "\n".join(f"{2.5 * np.cos(a):.{digits}f},{2.5 * np.sin(a):.{digits}f}" for a in angle)
    return {"name": "long.csv", "mimeType": "text/csv", "buffer": text.encode()}


# Notes each text and share that the bar of a transfer shows, since a busy test would miss some.
# The bar stays invisible for its first 0.6 s, which must not be taken for the transfer's end.
NOTE_TRANSFERS = """(bar) => {
    window.transfers = [];
    const note = () => bar.checkVisibility({ visibilityProperty: true })
        && transfers.push([bar.innerText.trim(), bar.querySelector("progress").value]);
    new MutationObserver(note).observe(bar, { attributes: true, childList: true, subtree: true });
}"""


def test_files_cross_a_link_that_is_slower_than_the_servers_patience(browser):
    # Each file takes about 7 s, and the server waits 3 s for a pong.
    quick = "import islandpump.cli as c, islandpump.web.server as s; s._PING = 3; c.main()"
    limit, until_done = ("--time-limit", str(JOB_SECONDS)), {"timeout": 1000 * JOB_SECONDS}
    with (
        harness.server(*limit, command=(sys.executable, "-c", quick)) as url,
        contextlib.closing(Relay(url)) as network,
    ):
        visitor = edited(browser, network.url)
        page, network.bytes_per_second = visitor.page, 150_000
        page.locator("#transfer").evaluate(NOTE_TRANSFERS)
        # Needless digits make the file long, while its cycle stays quick to solve.
        page.set_input_files("#waveform-file", long_waveform(1000, digits=370))
        page.wait_for_function("transfers.length")
        page.wait_for_selector("#transfer", state="hidden", **until_done)
        shown = page.evaluate("transfers")
        assert any(text == "Sending 'long.csv'…" and 0 < share < 1 for text, share in shown)
        network.bytes_per_second = math.inf
        assert visitor.settle().scenario.cycle.area == pytest.approx(np.pi * 2.5**2, rel=1e-4)
        # With over 20,000 samples, the server does not solve the sampled cycle to check it.
        visitor.preset("circuit").tab("Waveform", "Files").page.fill("#samples", "21000")
        network.bytes_per_second = 225_000
        with page.expect_download(**until_done) as download:
            page.click("#export-waveform")
            page.wait_for_function("transfers.at(-1)[0].includes('waveform.csv')")
            page.wait_for_selector("#transfer", state="hidden", **until_done)
        assert "Fetching 'waveform.csv'…" in [text for text, _ in page.evaluate("transfers")]
        assert download.value.path().read_text() == waveform_csv(visitor.scenario, 21_000, False)[0]
        assert page.evaluate("window.firstLoad")
        visitor.context.close()


def test_a_link_that_dies_under_an_upload_is_noticed_soon(browser, url):
    with contextlib.closing(Relay(url)) as network:
        visitor = edited(browser, network.url)
        network.silence()
        visitor.page.set_input_files("#waveform-file", long_waveform(1000))
        wait_in_vain(visitor)
        visitor.page.get_by_text("interrupted your last step").wait_for()
        assert_restored(visitor)


def test_an_unanswered_edit_never_stands_beside_an_old_number(browser, url):
    with contextlib.closing(Relay(url)) as network:
        visitor = Visitor(browser, network.url)
        network.silence()
        visitor.field("E_C").fill("3")
        visitor.field("E_C").press("Enter")
        visitor.page.get_by_text("Waiting for the answer").wait_for()
        assert visitor.shown == "…"
        assert visitor.page.evaluate("getComputedStyle(details).opacity") == "0.35"
        visitor.context.close()


@pytest.mark.parametrize("part", ["bokeh.min.js", "main.js", "styles.css", "socket"])
def test_a_page_whose_loading_is_cut_short_loads_again(browser, url, part):
    page, failed, loads = browser.new_page(), [], []

    def first_load_fails(fail, succeed):
        return succeed() if len(loads) > 1 else failed.append(fail())

    if part == "socket":
        page.route_web_socket("**/ws", lambda r: first_load_fails(r.close, r.connect_to_server))
    else:
        page.route(f"**/{part}*", lambda r: first_load_fails(r.abort, r.continue_))
    page.on("request", lambda request: request.is_navigation_request() and loads.append(request))
    page.goto(f"{url}#lesson=area")
    page.wait_for_function("performance.getEntriesByType('navigation')[0].type === 'reload'")
    page.wait_for_selector('#page:not(.loading) #readout[data-state="exact"]')
    assert (bool(failed), len(loads), page.is_visible("#lesson")) == (True, 2, True)
    page.close()


def test_the_modules_and_the_styles_each_come_in_one_response(visitor):
    fetched = {r.rpartition("/")[2] for r in visitor.requests if r.endswith((".js", ".css"))}
    assert fetched == {"modules.js", "main.js", "styles.css"}


def test_without_the_joined_modules_the_page_starts_from_their_own_files(browser, url):
    page = browser.new_page()
    page.route("**/modules.js", lambda route: route.abort())
    # So that no reload interrupts the start.
    page.route("**/islandpump-alive?*", lambda route: route.abort())
    with page.expect_request("**/sidebar.js"):
        page.goto(url)
    page.wait_for_selector('#page:not(.loading) #readout[data-state="exact"]')
    page.close()


def test_a_wifi_login_page_is_not_taken_for_the_server(browser, url):
    with contextlib.closing(Relay(url)) as network:
        visitor = edited(browser, network.url)
        visitor.page.route(
            "**/islandpump-alive?*", lambda route: route.fulfill(body="Please log in")
        )
        network.cut()
        for _ in range(2):
            visitor.page.wait_for_event("request", lambda request: "-alive" in request.url)
        assert visitor.page.evaluate("window.firstLoad")
        visitor.page.unroute("**/islandpump-alive?*")
        assert_restored(visitor)


def test_going_back_to_a_page_whose_session_has_expired_shows_the_scenario(browser, url):
    visitor = edited(browser, url)
    visitor.page.goto(f"{url}healthz")
    visitor.page.go_back()
    assert_restored(visitor)


def test_a_restarted_server_has_no_session_but_the_scenario_comes_back(browser):
    port = str(harness.free_port())
    with harness.server("--port", port) as address:
        visitor = edited(browser, address)
    visitor.page.get_by_text("connection to the server is lost").wait_for()
    with harness.server("--port", port):
        assert_restored(visitor)


def start_nginx(body, folder):
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    settings = "daemon off; master_process off; pid pid; events {}"
    (folder / "nginx.conf").write_text(f"{settings} http {{ access_log off; {scratch} {body} }}")
    return subprocess.Popen([harness.nginx(), "-e", "stderr", "-p", folder, "-c", "nginx.conf"])


def test_the_documented_nginx_configuration_serves_two_replicas_under_a_prefix(visit, tmp_path):
    documented = re.search(
        "```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text("utf-8"), re.DOTALL
    )[1]
    ports = {old: str(harness.free_port()) for old in ("5006", "5007", "8080")}
    body = re.sub("|".join(ports), lambda old: ports[old[0]], documented).replace(
        "listen ", "listen 127.0.0.1:"
    )
    proxy = start_nginx(body, tmp_path)
    try:
        with contextlib.ExitStack() as replicas:
            for old in ("5006", "5007"):
                replicas.enter_context(harness.server("--port", ports[old], "--prefix", "pump/"))
            visitor = visit("/", origin=f"http://127.0.0.1:{ports['8080']}/pump")
            visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 1)).assert_exact()
            visitor.tab("Formula").page.wait_for_selector(".equation")
            assert "/pump/#tab=formula&s=" in visitor.press("Share").page.input_value("#share-link")
            visitor.page.close()
    finally:
        proxy.terminate()
        proxy.wait(10)
