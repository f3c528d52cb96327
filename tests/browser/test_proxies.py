"""The page behind a proxy that strips its path and keeps /healthz, under policies and in frames."""

import contextlib
import re
import socket
import time

import pytest

from tests import harness
from tests.browser.test_hosting import Relay, assert_restored, edited, start_nginx
from tests.browser.visitor import LAPTOP
from tests.scenarios import ROOT

DOCS = (ROOT / "docs" / "hosting.md").read_text("utf-8")
POLICY = re.search("^Content-Security-Policy: (.*)", DOCS, re.MULTILINE)[1]
SANDBOX = re.search('^sandbox="(.*)"', DOCS, re.MULTILINE)[1]
POLICIES = {
    "documented": POLICY,
    "no-blob": POLICY.replace(" blob:", ""),
    "no-inline-or-eval": POLICY.replace(" 'unsafe-inline' 'unsafe-eval'", ""),
}
READY = '#page:not(.loading) #readout[data-state="exact"]'
LOADING_SAYS = """(text) => getComputedStyle(document.querySelector("#page"), "::after")
    .content.includes(text)"""


@pytest.fixture(scope="module")
def proxy(url, tmp_path_factory):
    port = harness.free_port()
    places = "".join(
        f"""location ~ ^/{name}/?(.*) {{
            proxy_pass {url.replace("localhost", "127.0.0.1")}$1$is_args$args;
            add_header Content-Security-Policy "{policy}";
        }}"""
        for name, policy in POLICIES.items()
    )
    body = f"""server {{
        listen 127.0.0.1:{port};
        proxy_http_version 1.1;
        proxy_set_header Upgrade $http_upgrade;
        proxy_set_header Connection "upgrade";
        proxy_set_header Host $http_host;
        location / {{ return 404; }}
        location ~ /healthz$ {{ return 404; }}
        {places}
    }}"""
    process = start_nginx(body, tmp_path_factory.mktemp("nginx"))
    try:
        while True:
            assert process.poll() is None
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait(10)


@pytest.fixture
def page(browser):
    opened = browser.new_page(**LAPTOP)
    yield opened
    opened.close()


@pytest.fixture
def framed(page, url, proxy):
    """Opens the page in a sandbox, inside a page of another origin."""

    def framed(permissions, address=""):
        page.goto(f"{url}healthz")
        source = f"{proxy}/documented/{address}"
        page.set_content(f'<iframe sandbox="{permissions}" src="{source}" width=1300 height=700>')
        return page.frames[1]

    return framed


def test_the_documented_policy_allows_the_plots_the_formulas_and_the_exports(visit, proxy):
    visitor = visit(origin=f"{proxy}/documented/")
    visitor.assert_exact()
    visitor.figure(6).chart()
    assert visitor.download("Save as PNG").read_bytes().startswith(b"\x89PNG")
    visitor.tab("Formula").page.wait_for_selector(".equation svg")
    assert not [r for r in visitor.requests if r.endswith("/sidebar.js")]
    assert "Content-Security-Policy" not in visitor.page.evaluate("store.message")


def test_without_blobs_or_a_final_slash_the_page_loads_and_names_what_fails(page, proxy):
    loads = []
    page.on("request", lambda request: request.is_navigation_request() and loads.append(request))
    page.goto(f"{proxy}/no-blob?view=paper#mode=present")
    page.wait_for_selector(READY)
    assert page.url.startswith(f"{proxy}/no-blob/")
    assert "mode=present" in page.url
    assert not page.is_visible("#message")
    page.click("#present")
    page.get_by_role("tab", name="Fig. 6").click()
    page.wait_for_selector('#chart[data-state="fresh"]')
    page.get_by_role("button", name="Save as PNG").click()
    page.locator("#message").get_by_text("lacks what islandpump needs: img-src blob:.").wait_for()
    assert len(loads) == 1


def test_the_page_comes_back_where_the_host_keeps_healthz(browser, proxy):
    with contextlib.closing(Relay(proxy)) as network:
        visitor = edited(browser, f"{network.url}documented")
        network.cut()
        assert_restored(visitor)


def test_a_policy_that_stops_the_page_is_named(page, proxy):
    page.goto(f"{proxy}/no-inline-or-eval/")
    # A function that waits inside the page would need the eval that the policy forbids.
    page.wait_for_selector('#page[style*="unsafe-eval"]')
    assert page.evaluate(LOADING_SAYS, "script-src 'unsafe-inline', script-src 'unsafe-eval'")


def test_a_frame_that_cannot_start_the_page_is_told_what_it_lacks(framed, proxy):
    assert framed("").evaluate(LOADING_SAYS, "allow-scripts")
    notice = framed("allow-scripts", "#lesson=area").get_by_role("alert")
    assert "lacks “allow-same-origin”" in notice.inner_text()
    assert notice.get_by_role("link").inner_text() == f"{proxy}/documented/#lesson=area"


def test_a_bare_frame_has_working_forms_and_names_each_missing_permission(framed):
    frame = framed("allow-scripts allow-same-origin")
    frame.wait_for_selector(READY)
    frame.click("#save")
    frame.locator("#message").get_by_text("lacks “allow-downloads”").wait_for()
    frame.click("#help")
    frame.evaluate("print()")
    frame.locator("#help-dialog").get_by_text("nothing was printed").wait_for()
    assert frame.evaluate("confirm('Forget?')") is False
    frame.locator("#help-dialog").get_by_text("needs your confirmation").wait_for()
    frame.click("#help-dialog form button")
    frame.wait_for_selector("#help-dialog", state="hidden")
    frame.evaluate("location.hash = 'mode=embed'")
    frame.click("#whole-page")
    frame.locator("#message").get_by_text("lacks “allow-popups”").wait_for()


def test_the_documented_sandbox_saves_asks_and_opens_tabs_without_a_complaint(page, framed):
    frame = framed(SANDBOX)
    frame.wait_for_selector(READY)
    with page.expect_download() as download:
        frame.click("#save")
    assert download.value.suggested_filename == "scenario.json"
    page.on("dialog", lambda dialog: dialog.accept())
    assert frame.evaluate("confirm('Forget?')")
    # A timer that is set later and is no shorter runs after the one that checks the download.
    frame.evaluate("new Promise((resolve) => setTimeout(resolve, 300))")
    assert not frame.is_visible("#message")
    frame.evaluate("location.hash = 'mode=embed'")
    with page.context.expect_page() as tab:
        frame.click("#whole-page")
    assert tab.value.evaluate("opener") is None
