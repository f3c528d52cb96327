import json
from dataclasses import replace

import numpy as np
import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.tabs.watch.hand import terrain
from physics import Drive, Ellipse, Scenario, pumped_charge
from physics.model.scenario import pump_for
from tests.browser.visitor import PHONE
from tests.scenarios import GAPS, THREE_STATES, honeycomb, random_scenario, square

WALK = """async ([terrain, points]) => {
    const walk = new (await load("watch/walk.js")).Walk(terrain);
    walk.stepTo(points[0]);
    walk.clear();
    const states = points.map((point) => (walk.stepTo(point), walk.state));
    return { states, passed: walk.passed, moved: walk.moved };
}"""
ROUND = [(4, 4), (-4, 5), (-5, -3), (4, -5), (4, 4)]


def learn(visitor, tab):
    visitor.press("Learn").tab(tab)
    return current(visitor)


def current(visitor):
    visitor.page.wait_for_function("store.picture && !store.picture.stale")
    return visitor


def scrub(visitor, percent):
    visitor.page.locator("#phase").fill(str(percent))
    visitor.page.wait_for_function("store.picture?.means && !store.picture.stale")


def heights(page, selector):
    """Of each shape's middle over the Fermi level, in pixels."""
    return page.evaluate(
        """(selector) => {
            const middle = (node) => node.getBBox().y + node.getBBox().height / 2;
            const fermi = middle(document.querySelector(".fermi"));
            return [...document.querySelectorAll(selector)].map((node) => fermi - middle(node));
        }""",
        selector,
    )


def reports(visitor):
    """What the page last told the server."""
    requests = [frame for frame in visitor.sent if "openings" in str(frame)]
    text = json.loads(requests[-1])["events"][0]["new"]
    return json.loads(text)["numbers"]


def test_the_animation_runs_without_the_server_and_ends_at_the_charge(visitor):
    page = current(visitor).page
    assert "Coulomb blockade" in page.inner_text("#story")
    visitor.press("Play").page.wait_for_function("store.phase > 0")
    sent = len(visitor.sent)
    page.select_option("#speed", "2")
    page.wait_for_function("store.phase > 0.1")
    visitor.press("Pause")
    scrub(visitor, 25)
    box = page.locator("#marker").bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    assert centre == pytest.approx(visitor.pixel(-4, 4), abs=6)
    assert "islands: 0.98, 0.00" in page.get_attribute("#phase", "aria-valuetext")
    steps = []
    for percent in (15, 52, 90):
        scrub(visitor, percent)
        steps.append(page.inner_text("#step").split(" tunnelled ")[1])
        assert page.locator(".flying").count() == 1
    assert steps == ["in from the left.", "to the right island.", "out to the right."]
    page.locator("#phase").press("End")
    assert page.locator(".tally").all_text_contents() == [f"{float(visitor.shown):.2f}"] * 2
    assert len(visitor.sent) == sent
    page.select_option("#speed", "8")
    visitor.press("Play").page.wait_for_function("store.phase > 0.5")
    page.wait_for_function("store.phase < 0.5")
    assert reports(visitor) == {"played": 1}


def test_at_rest_no_empty_level_lies_below_the_fermi_level_and_no_electron_above(visitor):
    page = visitor.page
    for name in ("two-islands", "three-states", "three-islands", "left-barrier"):
        visitor.preset(name)
        balls = []
        for percent in range(2, 100, 8):
            scrub(visitor, percent)
            if not page.locator(".flying").count():
                assert min(heights(page, ".level")) > -2
                balls += heights(page, ".ball")
        assert max(balls) < 2
    scrub(visitor, 35)
    assert page.locator(".level.beyond").count() == 1


def test_one_islands_barrier_opens_and_its_current_is_split(visitor):
    visitor.preset("left-barrier").open(
        replace(visitor.scenario, device=replace(visitor.scenario.device, order=1))
    )
    visitor.press("Plot occupations, currents and charge")
    labels = {series["label"] for plot in visitor.chart()["plots"] for series in plot["series"]}
    assert {"left, order 0", "renormalization", "broadening"} <= labels
    widths = []
    for percent in (12, 62):
        scrub(visitor, percent)
        widths.append([b.bounding_box()["width"] for b in visitor.page.locator(".wall").all()])
    assert 3 * widths[0][0] < widths[1][0]
    assert widths[0][1] == pytest.approx(widths[1][1])


def test_with_reduced_motion_the_cycle_advances_in_steps_and_nothing_flies(visit):
    visitor = visit(reduced_motion="reduce").press("Play")
    visitor.page.wait_for_function("store.phase > 0")
    steps = visitor.page.evaluate("store.phase * 12")
    assert steps == pytest.approx(round(steps))
    scrub(visitor, 15)
    assert visitor.page.locator(".flying").count() == 0


def test_a_walk_follows_the_ground_state_and_counts_a_cold_cycles_charge(visitor):
    def walk(scenario, points):
        walked = visitor.page.evaluate(WALK, [terrain(scenario), points.T.tolist()])
        pump = pump_for(scenario)
        assert walked["states"] == pump.lattice.ground(pump.gaps.at(points)).T.tolist()
        return walked

    three = presets()["three-islands"].scenario
    cold = replace(three.device, charging=10 * np.array(three.device.charging))
    cycles = [
        Scenario(THREE_STATES, GAPS, square(60, (1, 2))),
        Scenario(honeycomb(300), GAPS, square(200, (-290, -303))),
        Scenario(honeycomb(300, alpha=(0.001, 0.03, 0.01)), GAPS, square(200, (610, 303))),
        Scenario(honeycomb(300), GAPS, square(520, (-140, -153))),
        replace(three, device=cold, cycle=Ellipse((1, 2), (90, 90)), view=None),
    ]
    counts = []
    for scenario in cycles:
        points = np.array(scenario.cycle.outline(37))
        counts.append(walk(scenario, points)["moved"])
        assert counts[-1] == pytest.approx(pumped_charge(scenario).charge, abs=0.01)
        assert walk(scenario, points[:, ::-1])["moved"] == -counts[-1]
    assert set(counts) == {-1, 0, 1}

    for seed in range(12):
        scenario = random_scenario(seed, 1 + seed % 4, ("all", "all", "lowest")[seed % 3], 60)
        scale = [20, 1 if pump_for(scenario).couplings.varies else 20]
        there = (np.array(scenario.cycle.vertices) * scale).T
        assert not any(walk(scenario, np.hstack([there, there[:, ::-1]]))["passed"])


def test_dragging_round_the_triple_point_pumps_one_without_moving_the_cycle(visitor):
    page, before = learn(visitor, "By hand").page, visitor.scenario
    assert page.locator(".outline").is_hidden()
    for path, leftwards in ((ROUND, "0"), (ROUND[::-1], "1"), (ROUND[::-1], "2")):
        visitor.drag(*(visitor.pixel(*point) for point in path), steps=2)
        assert page.locator("#hand-count span").all_inner_texts() == ["1", leftwards]
    assert reports(visitor) == {"moved": -1, "rightwards": 1, "electrons": 0, "hops": 9}
    for key in ["Shift+ArrowLeft"] * 3 + ["+", "r"]:
        page.keyboard.press(key)
    assert page.inner_text("#hand-badge").startswith("(1, 0)")
    assert visitor.settle().scenario == before
    current(visitor.preset("honeycomb"))
    assert page.locator("#hand-count span").all_inner_texts() == ["0", "0"]
    assert visitor.tab("Watch").page.locator(".outline").is_visible()


def test_a_finger_fills_one_island_and_the_point_stops_at_a_shut_barrier(visit):
    visitor = visit(**PHONE).preset("left-barrier")
    page = learn(visitor, "By hand").page
    visitor.surface.scroll_into_view_if_needed()
    box = page.locator("#hand-knob").bounding_box()
    start = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.touch((start, visitor.pixel(-6, 0.012)))
    assert reports(visitor) == {"moved": 0, "rightwards": 0, "electrons": 1, "hops": 1}
    visitor.touch((visitor.pixel(-6, 0.012), visitor.pixel(-6, -0.001)))
    assert page.evaluate("store.picture.alpha[0]") == 0
    assert "Coulomb blockade" in page.inner_text("#reason")


def test_single_electrons_are_counted_whole_and_settle_on_the_charge(visitor):
    page = learn(visitor, "Single electrons").page
    # The same seeds in each run, so that chance cannot fail this test.
    page.evaluate("() => { let seed = 54; Math.random = () => (++seed + 0.5) / 1e9; }")
    assert "ħΩ = 0.01" in page.inner_text("#watch-remark")
    assert page.text_content(".exact-name") == "expected: 0.812"
    page.select_option("#speed", "8")
    visitor.press("Play").page.get_by_text("1 cycle moved").wait_for()
    visitor.press("Pause")
    assert all(text.lstrip("−").isdigit() for text in page.locator(".tally").all_text_contents())
    visitor.press("Clear").press("+1000 cycles").press("+1000 cycles")
    page.get_by_text("2000 cycles moved").wait_for()
    assert float(page.inner_text("#counted").split()[-1]) == pytest.approx(0.812, abs=0.08)
    assert sum(int(text or 0) for text in page.locator(".cycles").all_text_contents()) == 2000
    assert reports(visitor.settle()) == {"cycles": 2000}

    strong = honeycomb(10, alpha=(0.08, 0.08, 0.08))
    visitor.open(Scenario(strong, GAPS, square(12), drive=Drive(omega=0.05, cotunnelling=True)))
    assert current(visitor).page.inner_text("#counted") == "No cycle counted yet"
    visitor.press("Play").page.get_by_text("Cotunnelling: 2 barriers in one event.").wait_for()
    visitor.type("omega", 1e-10).page.locator("#story").get_by_text(
        "Raise the frequency"
    ).wait_for()


def test_a_turnstiles_electron_goes_from_the_left_gaps_edge_to_the_right_one(visit):
    visitor = visit(f"#s={links.encode(presets()['hybrid-turnstile'].scenario)}")
    page = current(visitor.tab("Watch")).page
    left, right = heights(page, ".lead-gap")
    assert left > 0 > right
    for percent, words in ((30, "in from the left"), (80, "out to the right")):
        scrub(visitor, percent)
        assert words in page.inner_text("#story")
    assert page.locator("#budget p span:visible").all_inner_texts() == ["leakage 100 %"]
