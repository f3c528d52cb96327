from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from islandpump.content.presets import presets
from physics import Plane, driven_charge, from_json
from tests.browser.visitor import JOB_SECONDS, PHONE, in_sight


def assert_driven(visitor):
    visitor.settle().page.wait_for_selector("#driven:not(.stale)")
    result, cell = driven_charge(visitor.scenario), visitor.page.inner_text
    assert float(visitor.shown) == pytest.approx(result.charge, abs=1e-6)
    assert float(cell('[data-value="error"]')) == pytest.approx(result.error, rel=0.05)
    left_out = visitor.page.text_content("#standing li")
    assert ("cotunnelling" in left_out) != visitor.scenario.drive.cotunnelling
    return result


def test_a_circuit_is_edited_and_dragged_in_lab_units(visitor):
    page = visitor.preset("circuit").page
    visitor.type("frequency", "1e7").type("temperature", "50 mK").type("resistance_1", "0,4 M")
    assert [visitor.field(key).input_value() for key in ("frequency", "resistance_1")] == [
        "10",
        "400",
    ]
    visitor.drag(visitor.pixel(0.0027, 0.0027), visitor.pixel(0.0031, 0.0022))
    assert float(visitor.field("V_g1").input_value()) == pytest.approx(3.09, abs=0.02)
    current = assert_driven(visitor).current
    assert float(page.inner_text('[data-value="current"]').split()[0]) == pytest.approx(
        1e12 * current, rel=1e-5
    )
    visitor.press("Centre on the nearest triple point").tab("Device", "Circuit")
    assert visitor.field("V_g2").input_value().startswith("2.69")
    page.get_by_text("128.2 µeV").first.wait_for()
    assert "slip of units" in visitor.type("temperature", "40 K").message


def test_sweeps_show_progress_can_be_cancelled_and_leave_the_page_alive(visitor):
    page = visitor.preset("circuit").tab("Sweeps", "Drift").page
    page.wait_for_function("store.progress?.share > 0")
    visitor.press("Cancel")
    page.wait_for_function("store.progress === null")
    page.click("#present")
    assert page.inner_text("#sweep").split() == ["Stopped.", "Compute"]
    assert in_sight(page, "#sweep button")
    page.click("#present")
    assert "Vg1" in (menus := " ".join(page.locator("#chart option").all_text_contents()))
    assert "_" not in menus
    visitor.press("Compute").tab("Optimise", "Pinned").press("Pin this cycle").type("size", 3.3)
    page.get_by_role("button", name="Use pin A").wait_for()
    chart = visitor.tab("Sweeps", "Frequency").chart()
    assert [s["label"] for s in chart["plots"][1]["series"] if s["label"]] == [
        "this cycle",
        "pin A",
        "best",
    ]
    assert "The error is least at" in chart["caption"]
    visitor.press("Enlarge the plot").chart()
    box = page.locator("#plots > div").last.bounding_box()
    assert box["x"] < page.locator("#map").bounding_box()["x"] + 30
    page.mouse.click(box["x"] + 0.9 * box["width"], box["y"] + 0.5 * box["height"])
    assert 2e7 < visitor.settle().scenario.drive.frequency < 1e8
    assert "T\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}40" in visitor.download("Save as SVG").read_text()
    page.click("#chart-options summary")
    for end, megahertz in (("low", "1"), ("high", "80")):
        page.fill(f'[data-option="frequency.{end}"]', megahertz)
        visitor.keys("Enter")
    visitor.chart()
    for tick in ("2", "5", "50"):
        page.locator("#plots > div").last.get_by_text(tick, exact=True).first.wait_for()
    page.set_viewport_size(PHONE["viewport"])
    rows = [each.bounding_box()["y"] for each in page.locator("#tab-parts > *").all()]
    assert rows.count(rows[0]) == rows.count(rows[-1]) == 4
    assert visitor.press("Adiabatic").page.get_by_role("tab", name="Frequency").is_hidden()


def test_a_pin_waits_while_a_lesson_is_shown(visit):
    visitor = visit("#lesson=too-fast&view=lab&tab=pins").press("Pin this cycle")
    pins = visitor.page.locator("#overlay text.pinned")
    assert pins.count() == 1
    visitor.page.evaluate("location.hash = 'lesson=too-fast&view=learn'")
    pins.wait_for(state="detached")
    visitor.page.click("#lesson-leave")
    pins.wait_for()


def test_the_optimisers_result_is_shown_applied_and_undone(visitor):
    page = (
        visitor.preset("three-states")
        .press("Lab")
        .press("Driven")
        .type("size", 14)
        .tab("Optimise")
        .page
    )
    start = visitor.press("Set bounds").type("x_to", 15).scenario
    visitor.press("Find the best cycle").press("Cancel").press("Find the best cycle")
    page.locator("#apply").wait_for(timeout=90_000)
    before, after = (
        float(row.split()[-1]) for row in page.inner_text("#optimiser-table").splitlines()[1:]
    )
    assert page.locator("#go-on").is_hidden()
    assert before == pytest.approx(driven_charge(start).error, rel=0.05)
    assert assert_driven(visitor.press("Apply")).error == pytest.approx(after, rel=0.05)
    assert after < before / 5
    assert replace(visitor.press("Undo").scenario, view=start.view) == start


def test_a_proposal_beyond_the_view_is_brought_into_it(visitor):
    page = visitor.preset("three-states").press("Lab").press("Driven").tab("Optimise").page
    start = np.array(page.evaluate("store.view"))
    visitor.press("Find the best cycle").page.locator("#apply").wait_for(timeout=90_000)
    corners = "(await load('geometry/sketch.js')).outline(store.optimiser.sketch, [1, 1])"
    points = np.array(page.evaluate(f"async () => {corners}"))
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    assert right - left > np.ptp(start[0])
    low, high = np.transpose(visitor.settle().page.evaluate("store.view"))
    assert np.all((low < (left, bottom)) & (high > (right, top)))


def test_a_measured_hold_time_sets_the_noise_and_a_slow_pump_shows_progress(visitor):
    page, row = visitor.preset("five-junctions").page, '[data-key="noise"]'
    assert "typical" in page.inner_text(row)
    page.click("#measured-hold summary")
    page.fill("#hold-time", "1e20 s")
    assert "No noise explains" in visitor.press("Set the noise").message
    page.fill("#hold-time", "2 min")
    assert assert_driven(visitor.press("Set the noise")).hold_time == pytest.approx(120, rel=0.02)
    assert page.inner_text('[data-value="hold time"]') == "120 s"
    assert "typical" not in page.inner_text(row)
    assert visitor.type("leads_temperature", 60).page.locator("#measured-hold").is_hidden()
    assert visitor.press("Undo").press("Undo").scenario.drive.noise == 1e-3
    page.select_option("#preset", "seven-junctions")
    page.wait_for_function("() => document.querySelector('#solving:not([hidden])')?.value > 0")


def test_a_turnstile_leads_with_its_driven_charge_and_is_no_trap(visitor):
    assert assert_driven(visitor.preset("turnstile")).target == 1
    assert visitor.page.inner_text("#notices").startswith("This is a turnstile")
    assert visitor.page.locator("#notices li").count() == 1


def test_a_waveform_goes_out_and_comes_back(visitor):
    page = visitor.preset("circuit").tab("Waveform", "Files").page
    original = assert_driven(visitor)
    page.fill("#samples", "100000")
    wave = visitor.download("Export CSV")
    assert len(wave.read_text().splitlines()) == 100_002
    visitor.type("size", 1)
    page.set_input_files("#waveform-file", wave)
    page.get_by_text("keeps 1,000 of the 100,000 samples").wait_for()
    assert assert_driven(visitor).charge == pytest.approx(original.charge, abs=1e-6)
    imported = visitor.scenario
    bad = {"name": "bad.csv", "mimeType": "text/csv", "buffer": b"0,0\n1e-3,x\n0,1e-3"}
    page.set_input_files("#file", bad)
    page.get_by_text("Line 2 must hold only numbers").wait_for()
    assert visitor.scenario == imported
    with np.load(visitor.download("Export npz")) as saved:
        assert from_json(str(saved["scenario"])) == imported


def test_the_animation_shows_the_driven_state_beside_equilibrium(visitor):
    visitor.preset("circuit").type("frequency", 60).press("Plot occupations, currents and charge")
    occupations, _, moved = visitor.chart()["plots"]
    lagging, _, resting, _ = (np.array(series["y"]) for series in occupations["series"])
    assert np.abs(lagging - resting).max() > 0.3
    assert moved["series"][-1]["y"] == pytest.approx([assert_driven(visitor).charge])


def test_the_error_is_split_and_marked_on_the_cycle_that_the_device_sees(visitor):
    page = visitor.preset("circuit").type("bandwidth", "10").page
    result = assert_driven(visitor)
    for part, size in result.budget._asdict().items():
        assert page.inner_text(f"#budget p .{part}") == f"{part} {100 * size / result.error:.0f} %"
        assert page.locator(f"#error-path .{part}").count() > 0
    # The cure takes further solves, and so follows the numbers.
    page.locator("#advice", has_text="would lessen").wait_for(timeout=1000 * JOB_SECONDS)
    assert page.inner_text("#advice") == result.advice
    seen, played = (
        page.locator(part).evaluate("(p) => p.getBBox().width") for part in (".seen", ".outline")
    )
    assert seen / played == pytest.approx(1 / np.hypot(1, 4 / 10), abs=0.005)
    signals = visitor.tab("Waveform", "Signals").chart()["plots"][0]["series"]
    assert np.ptp(signals[1]["y"]) / np.ptp(signals[0]["y"]) == pytest.approx(
        seen / played, abs=0.01
    )


def test_without_cotunnelling_the_error_with_it_stands_beside(visitor):
    with_it = assert_driven(visitor.preset("circuit")).error
    assert assert_driven(visitor.press("Left out")).error < with_it
    beside = visitor.page.inner_text('[data-value="with cotunnelling"]')
    assert float(beside) == pytest.approx(with_it, rel=0.05)


def test_one_file_for_each_gate_is_imported_together(visitor):
    page = visitor.preset("circuit").tab("Waveform", "Files").page
    inputs = Path(__file__).parents[1] / "inputs"
    page.set_input_files("#waveform-file", sorted(inputs.glob("generator_*.csv"), reverse=True))
    page.get_by_text("generator_left.csv is Vg1").wait_for()
    assert assert_driven(visitor).charge == pytest.approx(1, abs=0.01)


def test_weighted_axes_are_exported_as_gates_or_as_themselves(visitor):
    circuit = presets()["circuit"].scenario
    visitor.open(
        replace(circuit, plane=Plane({"V_g1": 1, "V_g2": -0.1}, {"V_g1": -0.1, "V_g2": 1}))
    )
    visitor.tab("Waveform", "Files")
    for choice, heading in (("gates", "V_g1 (V),V_g2 (V)"), ("axes", "x (V),y (V)")):
        visitor.page.select_option("#columns", choice)
        assert visitor.download("Export CSV").read_text().splitlines()[1] == f"time (s),{heading}"
