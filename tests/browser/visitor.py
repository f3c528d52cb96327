"""The page as a visitor handles it."""

import numpy as np

from islandpump.files import links
from physics import driven_charge, pumped_charge

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 780}, "has_touch": True, "is_mobile": True}
# The server runs long jobs at a low priority, so on a busy machine they take twenty times their CPU
# time. A test waits for their end however long that takes; this limit only catches one that hangs.
JOB_SECONDS = 900
# The address of main.js, on a server or on the static site.
MAIN = """new URL(document.querySelector('script[src$="main.js"]')?.src
    ?? document.querySelector("#site-started").dataset.main, location.href)"""
_IMPORT = f"(name) => import(new URL(name, {MAIN}))"


def in_sight(page, selector):
    box, size = page.locator(selector).bounding_box(), page.viewport_size
    return min(box["x"], box["y"]) >= 0 and all(
        box[start] + box[length] <= size[length] + 1
        for start, length in (("x", "width"), ("y", "height"))
    )


class Visitor:
    def __init__(self, browser, url, **options):
        self.context = browser.new_context(**(LAPTOP | options))
        self.page = page = self.context.new_page()
        self.errors, self.requests, self.sent = [], [], []
        page.set_default_timeout(30_000)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda socket: socket.on("framesent", lambda f: self.sent.append(f)))
        page.add_init_script(f"window.load = {_IMPORT}")
        page.goto(url)
        self.surface = page.get_by_label("Pumping cycle", exact=True)
        self.settle()

    def settle(self):
        """Wait until every request is answered, and the exact charge and both tables are in."""
        self.page.evaluate(
            """async () => {
                window.store = (await load("base/store.js")).store;
                window.idle = (await load("server/channel.js")).idle;
            }"""
        )
        self.page.wait_for_function(
            """() => idle() && store.page && store.exact?.revision === store.page.revision
                && (!store.page.sketch || store.table?.pumpRevision === store.page.pumpRevision
                && [2, 256].includes(store.table.size)
                && store.surroundings?.pumpRevision === store.page.pumpRevision
                && store.table.box.flat().every(
                    (edge, i) => Math.abs(edge - store.view.flat()[i]) < 1e-9))"""
        )
        return self

    def with_python(self):
        """On the static site, wait until its Python has started."""
        self.page.wait_for_function("!store.starting", timeout=60_000)
        return self.settle()

    def tab(self, *names):
        """A tab, or its group and then the tab."""
        for row, name in zip(("#tab-row", "#tab-parts"), names, strict=False):
            self.page.locator(row).get_by_role("tab", name=name).click()
            self.settle()
        return self

    def figure(self, number):
        name = f"Fig. {number}"
        return self.tab("One island", name) if number in (3, 4) else self.tab(name)

    def chart(self):
        """The open chart's data, once it is drawn for the present state."""
        page = self.settle().page
        page.wait_for_function("store.progress || chart.dataset.state === 'fresh'")
        page.wait_for_function("!store.progress", timeout=1000 * JOB_SECONDS)
        page.wait_for_selector('#chart[data-state="fresh"]')
        return self.page.evaluate("store.drawn.chart")

    def download(self, button):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=button, exact=True).click()
        return download.value.path()

    @property
    def scenario(self):
        return links.decode(self.page.evaluate("store.page.link"))

    @property
    def shown(self):
        return self.page.locator(".pumped-charge").inner_text()

    @property
    def message(self):
        return self.page.locator("#message").inner_text()

    def assert_exact(self):
        self.settle().page.wait_for_selector('#readout[data-state="exact"]')
        exact = (driven_charge if self.scenario.drive else pumped_charge)(self.scenario)
        assert abs(float(self.shown) - exact.charge) < 1e-6

    def pixel(self, x, y):
        box, ((left, right), (bottom, top)) = (
            self.surface.bounding_box(),
            self.page.evaluate("store.view"),
        )
        return (
            box["x"] + (x - left) / (right - left) * box["width"],
            box["y"] + (top - y) / (top - bottom) * box["height"],
        )

    def handle(self, kind, index=0):
        box = self.page.locator(f'.{kind}[data-index="{index}"]').bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, start, *path, steps=6):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        for point in path:
            mouse.move(*point, steps=steps)
        mouse.up()
        return self.settle()

    def touch(self, *fingers):
        """Each finger is a (start, end) pair of pixels."""
        device = self.context.new_cdp_session(self.page)
        for i, share in enumerate(np.linspace(0, 1, 8)):
            points = [
                {"id": n, "x": a[0] + share * (b[0] - a[0]), "y": a[1] + share * (b[1] - a[1])}
                for n, (a, b) in enumerate(fingers)
            ]
            kind = "touchMove" if i else "touchStart"
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return self.settle()

    def tab_to(self, selector):
        """Press Tab, or Shift and Tab, until the element has the focus."""
        target = self.page.locator(selector).first
        target.wait_for()
        place = """(target) => target === document.activeElement ? "here"
            : document.activeElement.compareDocumentPosition(target) & 2 ? "before" : "after" """
        for _ in range(60):
            where = target.evaluate(place)
            if where == "here":
                return self
            self.page.keyboard.press("Shift+Tab" if where == "before" else "Tab")
        raise AssertionError(f"Tab does not reach {selector}")

    def keys(self, key, times=1):
        for _ in range(times):
            self.page.keyboard.press(key)
        return self.settle()

    def row(self, key):
        row = self.page.locator(f'[data-key="{key}"]')
        if row.evaluate("(row) => Boolean(row.closest('details:not([open])'))"):
            self.page.locator("#sidebar summary").click()
        return row

    def field(self, key):
        return self.row(key).locator("input[type=text]")

    def slider(self, key):
        return self.row(key).locator("input[type=range]")

    def type(self, key, text):
        self.field(key).fill(str(text))
        self.field(key).press("Enter")
        return self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settle()

    def preset(self, name):
        self.page.select_option("#preset", name)
        return self.settle()

    def open(self, scenario):
        word = links.encode(scenario)
        self.page.evaluate(
            """(word) => new Promise((done) => {
                addEventListener("hashchange", () => done(), { once: true });
                history.replaceState(null, "", "#");
                location.hash = `s=${word}`;
            })""",
            word,
        )
        return self.settle()
