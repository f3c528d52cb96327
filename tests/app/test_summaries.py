"""How results show themselves, as text and as HTML."""

import base64
import io
import pickle
import re
from dataclasses import is_dataclass, replace
from functools import cache
from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from IPython.lib.pretty import pretty
from PIL import Image

import islandpump as ip
from islandpump.cli import main
from physics.base import Notice, Weight
from tests.example_map import PATH as EXAMPLE_MAP
from tests.scenarios import ROOT, recorded

PRESETS = ROOT / "assets" / "presets"
CIRCUIT, PULSES = (ip.load(PRESETS / f"{name}.json") for name in ("circuit", "four-junctions"))
AT_REST = ip.Scenario(CIRCUIT.device, drive=ip.Drive(bias=1e-3))
QUICK = replace(CIRCUIT, drive=ip.Drive(frequency=4e6))
I_V = {"bias (mV)": [0.5, 1, 2], "I (pA)": [190, 715, 1800]}
VOLTS = np.array([2.7e-3, 5.3e-3])
SVG = "{http://www.w3.org/2000/svg}"


def waveform():
    rows = (",".join(map(str, row)) for row in ip.sample_waveform(CIRCUIT, 500))
    return ip.load_waveform(CIRCUIT, "\n".join(rows).encode())


def optimized():
    after = ip.driven_charge(QUICK)
    before = replace(result("DrivenCharge"), error=0.5)
    return ip.Optimized(
        scenario=QUICK, before=before, after=after, notices=(), worst_before=0.6, worst_after=0.0123
    )


# How each is made, and a line of its table
CASES = {
    "PumpedCharge": (lambda: ip.pumped_charge(CIRCUIT), "charge 0.9979"),
    "DrivenCharge": (lambda: ip.driven_charge(CIRCUIT), "current 0.637636 pA"),
    "CycleTrace": (lambda: ip.trace_cycle(CIRCUIT), "V_g1 1.29 to 4.09 mV"),
    "Sweep": (lambda: ip.sweep(AT_REST, "bias", np.linspace(0, 1e-3, 30)), "0.001 714.0 pA"),
    "CurrentMap": (lambda: ip.current_map(QUICK, VOLTS, VOLTS[:, None]), "-0.64 pA to 0.64 pA"),
    "Optimized": (optimized, "worst error with drift 0.60 0.012"),
    "ImportedWaveform": (waveform, "… 500 in all"),
    "MeasuredMap": (lambda: ip.load_map(EXAMPLE_MAP), "V_left: 120 to 138 mV, 121 points"),
    "Kernel": (lambda: ip.kernel(CIRCUIT, 2.7e-3, 2.7e-3), "W from (1, 0)"),
    "FittedSweep": (lambda: ip.fit_sweep(I_V, AT_REST, free="resistance"), "resistance 299"),
    "FittedMap": (lambda: ip.fit_map(result("MeasuredMap")), "triple points 10"),
}


@cache
def result(name):
    return CASES[name][0]()


def parsed(shown):
    return ElementTree.fromstring(re.sub(r"(<img [^>]*)>", r"\1/>", shown._repr_html_()))


def words(text):
    return " ".join(text.split())


def decoded(url):
    return base64.b64decode(url.split(",")[1])


def picture(shown):
    return ElementTree.fromstring(decoded(parsed(shown).find(".//img").get("src")))


def test_every_public_result_is_among_the_cases():
    kinds = {name: getattr(ip, name) for name in ip.__all__}
    results = {n for n, k in kinds.items() if is_dataclass(k) and "notices" in k.__annotations__}
    assert results == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_a_result_is_a_short_table_with_its_notices_as_text_and_html(name):
    notice = Notice("test", Weight.GRAVE, "The file's <b>name</b> & \x1b[2J more.")
    shown = replace(result(name), notices=(*result(name).notices, notice))
    text, page = repr(shown), parsed(shown)
    assert pretty(shown) == text == repr(pickle.loads(pickle.dumps(shown)))
    assert len(text.splitlines()) <= 22
    assert max(map(len, text.splitlines())) <= 100
    assert words(" ".join(page.itertext())) == words(text)
    assert CASES[name][1] in words(text)
    assert r"Warning: The file's <b>name</b> & \x1b[2J more." in text
    assert all(each in words(text) for each in result(name).notices)


@pytest.mark.parametrize("name", ["PumpedCharge", "DrivenCharge", "Optimized", "ImportedWaveform"])
def test_results_still_compare_by_their_values(name):
    copy = pickle.loads(pickle.dumps(result(name)))
    assert (copy, hash(copy)) == (result(name), hash(result(name)))
    assert replace(copy, notices=(Notice("test", Weight.REMARK, "Other."),)) != copy


@pytest.mark.parametrize("scenario", [CIRCUIT, PULSES, AT_REST], ids=["loop", "pulses", "rest"])
def test_the_digits_are_those_of_the_command_line(scenario, tmp_path, capsys):
    (tmp_path / "pump.json").write_text(ip.to_json(scenario))
    main(["charge", str(tmp_path / "pump.json")])
    printed = capsys.readouterr().out.splitlines()
    results = [ip.driven_charge(scenario)]
    results += [] if scenario.at_rest else [ip.pumped_charge(scenario)]
    shown = words(" ".join(map(repr, results))) + " "
    for line in printed:
        if (name := line[:15].strip()) not in ("noise", "note"):
            assert f" {name} {line[15:].split()[0].rstrip(',')} " in shown
    assert printed


def test_a_current_that_is_lost_in_the_error_shows_as_zero():
    assert "current 0.00 pA points 1" in words(repr(ip.current_map(QUICK, 0, 0)))
    blockaded = replace(AT_REST, drive=ip.Drive(bias=5e-5))
    assert ip.driven_charge(blockaded).current != 0
    assert "current 0.0000 pA" in words(repr(ip.driven_charge(blockaded)))
    assert "points 0" in words(repr(ip.current_map(QUICK, [], [], of="direct")))


def test_a_sweep_shows_its_best_point_with_the_digits_of_one_result_and_marks_those_left_out():
    swept = ip.sweep(QUICK, "frequency", [-1, 4e6])
    single = words(repr(ip.driven_charge(QUICK))).split()
    charge, error, current = (single[single.index(k) + 1] for k in ("charge", "error", "current"))
    assert f"-1 left out left out left out 4e+06 {charge} {error} {current} pA" in words(
        repr(swept)
    )
    many = {k: np.ones(100) for k in ("charge", "variance", "current")}
    long = replace(swept, values=np.arange(100), error=abs(np.arange(100) - 41.0), **many)
    assert re.search(r"\n  41 +1\.0+ +< 1e-", repr(replace(long, accuracies=())))


def test_a_scenario_is_short_in_a_notebook_and_exact_as_a_repr():
    scenario = recorded(CIRCUIT, 300, 0.001)
    assert len(pretty(scenario).splitlines()) < 10
    assert words(" ".join(parsed(scenario).itertext())) == words(pretty(scenario))
    assert "plane Plane(x='V_g1', y='V_g2')" in words(pretty(scenario))
    assert repr(scenario.cycle.vertices) in repr(scenario)


def test_a_maps_pixels_and_ticks_lie_at_their_voltages_and_its_names_stay_text():
    x, y = np.array([0, 1, 2, 10]) * 1e-3, np.array([-4, -2, 0, 2, 4]) * 1e-3
    values = np.zeros((5, 4))
    values[3, 2], values[0, 0] = 1, np.nan
    names = ('</text><script>"', "right\0", "I")
    drawn = picture(ip.MeasuredMap(x=x, y=y, values=values, names=names, units=("V", "V", "<A>")))
    labels = {each.text: each.get("transform") for each in drawn.iter(f"{SVG}text")}
    assert {'</text><script>" (mV)', r"right\x00 (mV)", "I (<A>)"} <= set(labels)
    image = Image.open(io.BytesIO(decoded(drawn.find(f".//{SVG}image").get("href"))))
    levels = np.array(image)
    rows, columns = np.nonzero(levels == 255)
    # The bright point, at (2, 2) mV, reaches halfway to its neighbours.
    assert 10 * np.array([columns.min(), columns.max() + 1]) / image.width == pytest.approx(
        [1.5, 6]
    )
    assert 4 - 8 * np.array([rows.max() + 1, rows.min()]) / image.height == pytest.approx([1, 3])
    assert levels[-1, 0] == 0
    assert labels["8"].startswith(f"translate({0.8 * image.width:.1f} ")
    assert f" {0.75 * image.height:.1f})" in labels["-2"]


@pytest.mark.parametrize("value", [0.0, 7e-12, np.nan, np.inf, 1e300])
def test_a_map_without_contrast_still_shows(value):
    flat = ip.MeasuredMap(x=np.arange(3.0), y=np.arange(2.0), values=np.full((2, 3), value))
    assert picture(flat).find(f".//{SVG}image") is not None


def test_a_fit_draws_its_triple_points_where_they_lie_on_its_map():
    fitted, measured = result("FittedMap"), result("MeasuredMap")
    drawn = picture(fitted)
    frame = drawn.find(f".//{SVG}image")
    steps = drawn.find(f".//{SVG}svg//{SVG}path[@stroke='orange']").get("d")
    pixels = np.array(re.findall(r"M([\d.]+),([\d.]+)", steps), float)
    x = np.interp(pixels[:, 0], [0, int(frame.get("width"))], measured.x[[0, -1]])
    y = np.interp(pixels[:, 1], [0, int(frame.get("height"))], measured.y[[-1, 0]])
    assert np.column_stack([x, y]) == pytest.approx(fitted.triple_points, abs=1e-5)

    image, _, lines, points, cycle = overlay = ip.plot(fitted)
    hv.render(overlay)
    assert image.dimension_values("signal", flat=False) == pytest.approx(measured.values)
    assert cycle.array().mean(axis=0) == pytest.approx(fitted.scenario.cycle.center, abs=1e-4)
    # Three lines end at each triple point.
    distances = np.linalg.norm(points.array()[:, None] - lines.array(), axis=2)
    assert (distances < 1e-5).sum(axis=1).tolist() == [3] * 10
