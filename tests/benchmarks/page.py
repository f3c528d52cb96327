"""Times the page and the site in Chromium on loopback: the load, a drag, sliders and a sweep."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from islandpump.content.presets import presets
from physics import pumped_charge
from tests import harness
from tests.browser.visitor import Visitor
from tests.scenarios import square

POOR_WIFI = {"offline": False, "latency": 100, "downloadThroughput": 25e4, "uploadThroughput": 25e4}
USABLE = "document.querySelector('#page:not(.loading) #colour-ticks span')"
PYTHON_READY = "document.querySelector('#transfer').hidden"
SLIDERS = [
    ("two-islands", "alpha_0"),
    ("two-islands", "E_C"),
    ("honeycomb", "E_CM"),
    ("two-barriers", "delta_1"),
    ("three-islands", "alpha_1"),
    ("three-islands", "E_C"),
]

# Counts only frames in which the cycle has moved.
COUNT_FRAMES = """() => {
    window.moves = [];
    let last = null;
    const tick = (time) => {
        if (store.draft && last !== (last = store.draft)) moves.push(time);
        requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
}"""

# From the input event to the frame after Bokeh has painted the new table.
MOVE_SLIDER = """async ([slider, share]) => {
    const model = Bokeh.documents.map((d) => d.get_model_by_name("map_plot")).find(Boolean);
    const plot = Bokeh.index.find_one(model);
    if (!window.repainting) {
        // A new table can equal the last one, which Bokeh would not paint again.
        (await load("base/store.js")).on("table", () => plot.request_repaint());
        window.repainting = true;
    }
    const [before, start] = [store.page.pumpRevision, performance.now()];
    slider.value = Number(slider.min) + share * (slider.max - slider.min);
    slider.dispatchEvent(new Event("input"));
    await new Promise((done, fail) => {
        setTimeout(() => fail(new Error("the map was not painted")), 10000);
        const check = () => {
            if (store.table.pumpRevision <= before) return;
            plot.repainted.disconnect(check);
            done();
        };
        plot.repainted.connect(check);
    });
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""

# From the click on the tab to the frames that show the first points, and then all of them.
OPEN_SWEEP = """async () => {
    const [before, start] = [store.drawn, performance.now()];
    const until = async (condition) => {
        while (!condition()) await new Promise(requestAnimationFrame);
        await new Promise(requestAnimationFrame);
        return (performance.now() - start) / 1e3;
    };
    const tabs = [...document.querySelectorAll("[role=tab]")];
    tabs.find((tab) => tab.textContent === "Sweeps").click();
    const first = await until(() => store.drawn !== before && store.drawn.name === "frequency");
    return [first, await until(() => chart.dataset.state === "fresh")];
}"""


def frames_per_second(visitor):
    """Chromium itself moves a finger at the screen's rate, so the test driver sets no pace."""
    page, (x, y) = visitor.page, visitor.pixel(-3, -3)
    page.evaluate(COUNT_FRAMES)
    gesture = {"x": x, "y": y, "xDistance": 300, "yDistance": -200, "speed": 90}
    device = visitor.context.new_cdp_session(page)
    device.send("Input.synthesizeScrollGesture", gesture | {"gestureSourceType": "touch"})
    moves = page.evaluate("moves")
    return 1e3 * (len(moves) - 1) / (moves[-1] - moves[0])


def worst_live_error(visitor):
    opening, errors = visitor.scenario, []
    visitor.page.mouse.move(*visitor.pixel(0, 0))
    visitor.page.mouse.down()
    for target in np.random.default_rng(0).uniform(-10, 10, (100, 2)):
        visitor.page.mouse.move(*visitor.pixel(*target))
        shown, center = visitor.shown, visitor.page.evaluate("store.draft.center")
        exact = pumped_charge(replace(opening, cycle=square(8, center))).charge
        errors.append(abs(float(shown) - exact))
    visitor.page.mouse.up()
    return max(errors)


def slider_latencies(visitor, key):
    slider, times = visitor.slider(key).element_handle(), []
    for share in np.random.default_rng(1).permutation(np.linspace(0.02, 0.9, 60)):
        times.append(visitor.page.evaluate(MOVE_SLIDER, [slider, share]))
        time.sleep(0.05)
    return times


def sweep_seconds(visitor):
    """Each time the lab preset is a little warmer, so that nothing comes from the cache."""
    times = []
    for k in range(5):
        visitor.preset("circuit").tab("Watch").type("temperature", 40 + k / 100)
        time.sleep(1.5)
        times.append(visitor.page.evaluate(OPEN_SWEEP))
    return np.transpose(times)


def seconds_until(browser, url, conditions, network=None):
    """Each condition in turn, for a new visitor with nothing in the browser's cache."""
    page = browser.new_page()
    if network:
        device = page.context.new_cdp_session(page)
        device.send("Network.enable")
        device.send("Network.emulateNetworkConditions", network)
    page.goto(url, wait_until="commit")
    seconds = [
        page.wait_for_function(f"{each} && performance.now()", polling=20).json_value() / 1e3
        for each in conditions
    ]
    page.close()
    return seconds


def measure(browser, url):
    visitor = Visitor(browser, url, has_touch=True).with_python()
    print(f"drag: {frames_per_second(visitor):.0f} frames a second")
    visitor.context.close()
    visitor = Visitor(browser, url).with_python()
    print(f"live charge: off by at most {worst_live_error(visitor):.1e}")
    for preset, key in SLIDERS:
        times = slider_latencies(visitor.open(presets()[preset].scenario), key)
        median, p95 = np.percentile(times, [50, 95])
        print(f"slider to paint, {preset}, {key}: {median:.0f} ms, p95 {p95:.0f}")
    (cold, *first), (_, *whole) = sweep_seconds(visitor)
    print(
        f"the lab preset's frequency sweep: first points after {np.median(first):.2f} s, at most "
        f"{max(first):.2f} (limit 0.5), and {cold:.2f} the first time; all after "
        f"{np.median(whole):.1f} s"
    )
    visitor.context.close()
    loads = [seconds_until(browser, url, (USABLE, PYTHON_READY)) for _ in range(6)][1:]
    usable, ready = np.max(loads, axis=0)
    print(f"a usable map: at most {usable:.1f} s; Python ready: at most {ready:.1f} s")


def main():
    with harness.host_share(), harness.chromium() as browser:
        print("From a warm server")
        with harness.server() as url:
            measure(browser, url)
            slow = max(seconds_until(browser, url, [USABLE], POOR_WIFI)[0] for _ in range(3))
            print(f"a usable map at 2 Mbit/s and 100 ms: at most {slow:.1f} s")
        print("The static site")
        with tempfile.TemporaryDirectory() as folder, harness.file_server(folder) as files:
            harness.islandpump("site", "-o", folder)
            print(f"all files, gzipped: {harness.gzipped_size(folder) / 1e6:.1f} MB")
            measure(browser, files.url)
            print("The site as one file, from the disk")
            harness.islandpump("site", "-o", path := Path(folder) / "course.html")
            print(f"the file: {path.stat().st_size / 1e6:.1f} MB (at most 25; Python within 8 s)")
            measure(browser, path.as_uri())


if __name__ == "__main__":
    main()
