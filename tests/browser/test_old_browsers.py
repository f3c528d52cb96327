import re

import pytest

from islandpump.content.scripts import script
from tests.scenarios import ROOT


@pytest.mark.parametrize(
    "removal",
    [
        "delete Array.prototype.toSpliced",
        "delete window.DecompressionStream",
        "CSS.supports = () => false",
        "delete window.CSS",
    ],
)
def test_a_browser_that_lacks_a_feature_is_told_so_and_never_retries(browser, url, removal):
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.on("websocket", lambda socket: requests.append(socket.url))
    page.add_init_script(removal)
    if removal == "delete window.CSS":
        # The oldest cannot parse the modules either.
        page.route("**/main.js", lambda r: r.fulfill(body="?", content_type="text/javascript"))
    page.clock.install()
    page.goto(url)
    page.clock.run_for(120_000)
    assert page.get_by_role("alert").is_visible()
    assert page.locator("body").inner_text().strip().startswith("This browser is too old")
    assert page.locator(".loading").count() == 0
    assert [r for r in requests if r == url or "-alive" in r or r.startswith("ws")] == [url]
    page.close()


def test_the_notice_and_the_manual_name_the_same_versions():
    manual = (ROOT / "docs" / "page.md").read_text("utf-8")
    named = set(
        re.findall(r"(Edge|Firefox|Safari) (\d+(?:\.\d+)?)", script("early/old_browser.js"))
    )
    assert len(named) == 3
    for name, version in named:
        assert re.search(rf"^\|[^|]*{name}[^|]*\| {version} \|", manual, re.MULTILINE)
