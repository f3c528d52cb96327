"""`make browsers`: drags the cycle, saves Fig. 6, derives and sweeps in Firefox and WebKit.

So it does on the site. As one file, that is tried from the disk, and behind a redirect to a signed
address.
"""

import argparse
import base64
import io
import json
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from islandpump.files import links
from physics import density, pumped_charge
from tests import harness
from tests.browser import platforms
from tests.browser.pictures import frame_size
from tests.browser.visitor import MAIN
from tests.other_browsers import drivers

BROWSERS = {"firefox": drivers.firefox, "webkit": drivers.webkit}
LAPTOP = (1366, 768)


class Visit:
    def __init__(self, driver, url):
        self.driver = driver
        driver.go(url)
        bars = self.value("[outerWidth - innerWidth, outerHeight - innerHeight]")
        driver.resize(*(size + bar for size, bar in zip(LAPTOP, bars, strict=True)))
        self.wait("document.querySelector('#page:not(.loading)')")
        driver.run(
            f"const main = {MAIN};"
            """const script = document.createElement("script");
            script.type = "module";
            script.text = `import { store } from "${new URL("base/store.js", main)}";
                import { idle } from "${new URL("server/channel.js", main)}";
                Object.assign(window, { store, idle });`;
            document.head.append(script);"""
        )
        self.wait("window.store && !store.starting")
        self.settle()

    def value(self, expression):
        return self.driver.run(f"return {expression}")

    def wait(self, condition):
        deadline = time.monotonic() + 60
        while True:
            met, errors = self.value(f"[Boolean({condition}), seenErrors()]")
            assert not errors, f"Script errors: {errors}"
            if met:
                return
            assert time.monotonic() < deadline, f"Never came true: {condition}"
            time.sleep(0.1)

    def settle(self):
        self.wait(
            """window.store && idle() && store.exact?.revision === store.page.revision
            && store.table?.pumpRevision === store.page.pumpRevision && store.table.size === 256"""
        )

    @property
    def scenario(self):
        return links.decode(self.value("store.page.link"))

    @property
    def shown(self):
        return self.value("document.querySelector('.pumped-charge').textContent")

    def box(self, selector):
        element = f"document.querySelector({json.dumps(selector)})"
        self.wait(element)
        self.value(f"{element}.scrollIntoView({{ block: 'nearest' }})")
        return self.value(f"{element}.getBoundingClientRect().toJSON()")

    def centre(self, selector):
        box = self.box(selector)
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def mouse(self, *steps):
        """Each step is "Down", "Up" or a pixel to move to."""
        actions = [
            {"type": f"pointer{step}", "button": 0}
            if isinstance(step, str)
            else {"type": "pointerMove", "x": round(step[0]), "y": round(step[1]), "duration": 0}
            for step in steps
        ]
        source = {"type": "pointer", "id": "mouse", "parameters": {"pointerType": "mouse"}}
        self.driver.act([source | {"actions": actions}])

    def click(self, selector):
        self.mouse(self.centre(selector), "Down", "Up")
        self.settle()

    def save(self, kind):
        self.click(f"#save-{kind}")
        self.wait(f"downloads['fig6.{kind}']")
        return base64.b64decode(self.value(f"downloads['fig6.{kind}']"))

    def photograph(self, path):
        self.mouse((1, 1))
        time.sleep(0.5)
        path.write_bytes(base64.b64decode(self.driver.screenshot()))


def check_drag(visit):
    before, start = visit.scenario, visit.centre("#surface")
    shift = np.array([70, -40])
    visit.mouse(start, "Down", *(start + share * shift for share in np.linspace(0.2, 1, 5)))
    visit.wait("store.draft")
    during = visit.shown
    visit.mouse("Up")
    visit.wait(f"!store.draft && store.page.link !== {json.dumps(links.encode(before))}")
    visit.settle()
    moved = np.mean(
        np.subtract(visit.scenario.cycle.bounding_box(), before.cycle.bounding_box()), 1
    )
    pixel = np.ptp(visit.value("store.view"), axis=1) / visit.box("#surface")["width"]
    np.testing.assert_allclose(moved / pixel, shift * [1, -1], atol=1.5)
    exact = pumped_charge(visit.scenario).line_integral
    assert abs(exact - pumped_charge(before).line_integral) > 0.01
    assert abs(float(visit.shown) - exact) < 1e-6, (visit.shown, exact)
    assert abs(float(during) - exact) < 0.01, (during, exact)


def check_exports(visit, stem):
    visit.click('#screens [data-screen="paper"]')
    visit.click('#tab-row [data-tip^="The map"]')
    visit.wait("store.drawn?.name === 'fig6' && document.querySelector('#chart[data-state=fresh]')")
    files = {kind: visit.save(kind) for kind in ("svg", "png", "csv")}
    for kind, content in files.items():
        Path(f"{stem}-fig6.{kind}").write_bytes(content)
    drawing = ElementTree.fromstring(files["svg"])
    assert "(1, 0)" in "".join(drawing.itertext())
    assert drawing.find(".//*[@class='arrowheads']").get("d")
    picture = Image.open(io.BytesIO(files["png"])).convert("RGB")
    width, height = frame_size(picture)
    assert width > 800 and abs(width - height) <= 2, (width, height)  # noqa: PT018
    # The colour bar alone has less red than this.
    red, _, blue = np.array(picture, dtype=int).T
    assert (red - blue > 60).mean() > 0.01, "The PNG lacks the map's colours."
    x, y, values = np.loadtxt(files["csv"].decode().splitlines()[2:], delimiter=",").T
    np.testing.assert_allclose(values, density(visit.scenario, x, y), atol=1e-7)


def check_derivation(visit, stem):
    """The kernel's diagrams with their typeset expressions, and then the line integral."""
    visit.click('#tab-row [data-tip^="From the paper"]')
    visit.wait("document.querySelector('#derivation .state')")
    visit.click("#steps :nth-child(2)")
    visit.wait("document.querySelector('#derivation figure .equation svg')")
    visit.photograph(Path(f"{stem}-kernel.png"))
    visit.click("#steps :nth-child(4)")
    words = json.dumps(f"area integral, {visit.shown}.")
    visit.wait(f"document.querySelector('#step-words').textContent.endsWith({words})")


def check_sweep(visit, stem):
    """Against the frequency, on which the sweeps of a driven pump open."""
    visit.click('#tab-row [data-tip^="Frequency"]')
    visit.wait("store.drawn?.name === 'frequency' && chart.dataset.state === 'fresh'")
    assert "The error is least at" in visit.value("store.drawn.chart.caption")
    visit.photograph(Path(f"{stem}-sweep.png"))


def check(driver, url, stem):
    visit = Visit(driver, url)
    check_drag(visit)
    check_exports(visit, stem)
    visit.photograph(Path(f"{stem}-paper.png"))
    assert not visit.value("store.message")
    check_derivation(visit, stem)
    visit.click('#screens [data-screen="learn"]')
    visit.photograph(Path(f"{stem}-learn.png"))
    visit.click('#screens [data-screen="lab"]')
    visit.click("#lab-circuit")
    visit.wait("store.page.driven")
    visit.settle()
    visit.photograph(Path(f"{stem}-lab.png"))
    check_sweep(visit, stem)
    visit.wait("true")
    # No errors were seen; this shows that one would have been.
    driver.run(
        "document.head.append(Object.assign(document.createElement('script'), { text: 'no()' }))"
    )
    assert visit.value("seenErrors()"), "The watcher misses errors."


def check_site(driver, folder, stem):
    """The second time, the file server is gone."""
    with harness.file_server(folder) as files:
        visit = Visit(driver, files.url)
        visit.wait("navigator.serviceWorker.controller")
    driver.go("about:blank")
    check(driver, files.url, stem)


def check_hand_in(driver, url, stem):
    """A lesson is solved, is still done after a reload, and is handed in."""
    visit = Visit(driver, f"{url}#lesson=direction")
    # From inside the larger lobe, 8 of the 26 units in view to the left.
    centre, unit = visit.centre("#surface"), np.array([visit.box("#surface")["width"] / 26, 0])
    path = (centre + x * unit for x in np.linspace(8, 0, 5))
    visit.mouse(centre + 8 * unit, "Down", *path, "Up")
    visit.wait("document.querySelector('#lesson[data-passed=true]')")
    driver.go("about:blank")
    visit = Visit(driver, url)
    visit.click("#lessons")
    visit.wait("document.querySelector('#lesson-list a.done')")
    visit.click("#hand-in")
    visit.wait("document.querySelector('#hand-in-dialog').open")
    visit.click("#work-save")
    visit.wait("Object.keys(downloads).length")
    work = json.loads(base64.b64decode(visit.value("Object.values(downloads)[0]")))
    assert [each["lesson"] for each in work["results"] if each["done"]] == ["direction"]
    visit.photograph(Path(f"{stem}-hand-in.png"))


def check_file(driver, path, stem):
    check_hand_in(driver, path.as_uri(), stem)
    with platforms.signing(path.parent) as platform:
        check_hand_in(driver, platform.url + path.name, f"{stem}-signed")
    check(driver, path.as_uri(), stem)


def main():
    parser = argparse.ArgumentParser(prog="make browsers", description=__doc__)
    parser.add_argument("--only", choices=BROWSERS)
    parser.add_argument("--folder", type=Path, default=Path("build/browsers"), help="for pictures")
    options = parser.parse_args()
    drivers.install()
    options.folder.mkdir(parents=True, exist_ok=True)
    command = (sys.executable, "-m", "tests.other_browsers.watched_server")
    with harness.server(command=command) as url, tempfile.TemporaryDirectory() as site:
        harness.islandpump("site", "-o", site, command=command)
        one_file = Path(site) / "course.html"
        harness.islandpump("site", "-o", one_file, command=command)
        for name in [options.only] if options.only else BROWSERS:
            with BROWSERS[name]() as driver:
                check(driver, url, options.folder / name)
            with BROWSERS[name]() as driver:
                check_site(driver, site, options.folder / f"{name}-site")
            with BROWSERS[name]() as driver:
                check_file(driver, one_file, options.folder / f"{name}-file")
            print(
                f"{name} {driver.version} loads, drags, exports and hands in. See {options.folder}."
            )


if __name__ == "__main__":
    main()
