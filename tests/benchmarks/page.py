"""Times the page in Chromium on loopback: frames during a drag, and slider to painted map."""

import time
from dataclasses import replace

import numpy as np

from physics import pumped_charge
from tests import harness
from tests.browser.visitor import Visitor
from tests.scenarios import square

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
    const plot = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("map_plot"));
    const [before, start] = [store.page.field, performance.now()];
    slider.value = Number(slider.min) + share * (slider.max - slider.min);
    slider.dispatchEvent(new Event("input"));
    await new Promise((done) => {
        const check = () => {
            if (store.table.field <= before) return;
            plot.repainted.disconnect(check);
            done();
        };
        plot.repainted.connect(check);
    });
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""


def frames_per_second(visitor):
    page, (x, y) = visitor.page, visitor.pixel(0, 0)
    page.evaluate(COUNT_FRAMES)
    page.mouse.move(x, y)
    page.mouse.down()
    for turn in range(8):
        page.mouse.move(x + 150 * np.cos(turn), y + 150 * np.sin(turn), steps=40)
    moves = page.evaluate("moves")
    page.mouse.up()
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


def main():
    with harness.server() as url, harness.chromium() as browser:
        visitor = Visitor(browser, url)
        print(f"drag: {frames_per_second(visitor):.0f} frames a second (limit 50)")
        print(f"live charge: off by at most {worst_live_error(visitor.press('Reset')):.1e}")
        for preset, key in [
            ("two-islands", "alpha_0"),
            ("two-islands", "charging"),
            ("honeycomb", "charging_12"),
            ("two-barriers", "delta_1"),
            ("three-islands", "alpha_1"),
            ("three-islands", "charging"),
        ]:
            times = slider_latencies(visitor.preset(preset).press("Reset"), key)
            median, p95 = np.percentile(times, [50, 95])
            print(
                f"slider to paint, {preset}, {key}: median {median:.0f} ms, p95 {p95:.0f} ms (limit 100)"
            )


if __name__ == "__main__":
    main()
