import copy
import json
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from physics import Plane, ScenarioError, from_json, load, to_json
from tests.scenarios import REFERENCE, ROOT, random_scenario

VALID = {
    "version": 1,
    "device": {"alpha": [0.01, 0.01, 0.01], "delta": [0, 0], "charging": [[30, 20], [20, 30]]},
    "plane": {"x": "delta_1", "y": "delta_2"},
    "cycle": {"shape": "ellipse", "center": [0, 0], "radii": [3, 2]},
    "view": {"x": [-5, 5], "y": [-5, 5]},
    "drive": {"omega": 0.1},
}
TRIANGLE = {"shape": "polygon", "vertices": [[0, 0], [1, 0], [0, 1]]}
MISSING = object()


def changed(path, value):
    data = target = copy.deepcopy(VALID)
    *parents, last = path.split(".")
    for parent in parents:
        target = target[parent]
    if value is MISSING:
        del target[last]
    else:
        target[last] = value
    return data


def test_saving_and_loading_gives_an_equal_scenario():
    scenarios = [from_json(case["scenario"]) for case in REFERENCE]
    for scenario in [*scenarios, from_json(VALID), random_scenario(1, 4, "all")]:
        again = from_json(to_json(scenario))
        assert again == scenario
        assert hash(again) == hash(scenario)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("version", 2, "upgrade"),
        ("version", MISSING, "must have the key 'version'"),
        ("cylce", {}, "Did you mean 'cycle'"),
        ("device.alfa", [], "Did you mean 'alpha'"),
        ("cycle.centre", [0, 0], "Did you mean 'center'"),
        ("cycle.vertices", [], "unknown key 'vertices'"),
        ("device.alpha", [0.01, 0.01], r"device.alpha must hold 3 numbers"),
        ("device.alpha", [0.01, -1, 0.01], r"device.alpha\[1\] must be 0 or more"),
        ("device.alpha", [0.01, "0.01", 0.01], "without quotes"),
        ("device.alpha", [0, 0.01, 0], "two closed junctions cut an island off"),
        ("device.delta", [0] * 7, "1 to 6 islands"),
        ("device.delta", [0, True], r"device.delta\[1\] must be a number"),
        ("device.charging", MISSING, 'or set "states": "lowest"'),
        ("device.charging", [[30, 20], [0, 30]], "symmetric"),
        ("device.charging", [[30, 60], [60, 30]], "positive definite"),
        ("device.charging", 30, "list of rows"),
        ("device.states", "every", "'all' or 'lowest'"),
        ("device.order", 1, "only for one island"),
        ("device.correction_only", True, "needs device.order 1"),
        ("plane.y", "delta_3", "plane.y must name parameters of this device"),
        ("plane.y", {"delta_1": 2}, "two different directions"),
        ("plane.y", {"delta_2": 0}, "a weight other than 0"),
        ("plane.y", "alpha_0", "must keep alpha_0 at 0 or more"),
        ("plane.origin", {"alpha_0": 1}, "only hold parameters that an axis names"),
        ("cycle.shape", "circle", "'ellipse' or 'polygon'"),
        ("cycle.radii", [3, float("nan")], r"cycle.radii\[1\] must be a finite number"),
        ("cycle.radii", [3, -2], '"clockwise": true'),
        ("cycle.radii", [1e9, 2], "Check the units"),
        ("cycle.clockwise", "yes", "true or false"),
        ("cycle", TRIANGLE | {"vertices": [[0, 0], [1, 1]]}, "3 to 100,000 points"),
        ("cycle", TRIANGLE | {"durations": [1, 1]}, "one for each edge"),
        ("cycle", TRIANGLE | {"durations": [1, 0, 1]}, "must each be positive"),
        ("view.x", [5, -5], "low clearly below high"),
        ("drive.omega", 0, "drive.omega must be positive"),
    ],
)
def test_a_bad_field_is_named_with_its_fix(path, value, message):
    with pytest.raises(ScenarioError, match=message):
        from_json(json.dumps(changed(path, value)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b'{"version": 1,\n oops}', "line 2, column 2"),
        (b"\x89PNG\r\n\xff\xfe", "UTF-8 or UTF-16"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"version": ' + b"[" * 20 + b"]" * 20 + b"}", "at most 20 levels"),
        (b"[]", "must be an object"),
        (b'{"version": 1, "version": 1}', "stands twice"),
        (b'{"version": ' + b"9" * 5000 + b"}", "version must be a finite"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(ScenarioError, match=message):
        from_json(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_open_as_editors_save_them(tmp_path, encoding):
    text = json.dumps(VALID, indent="\u00a0").replace("\n", "\r\n")
    (tmp_path / "saved.json").write_bytes(text.encode(encoding))
    assert load(tmp_path / "saved.json") == from_json(VALID)


ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["delta_1", "all", "²"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["x", "delta_1"]), inner)
    ),
    max_leaves=6,
)
PATHS = [*VALID, *(f"{part}.{key}" for part in VALID if part != "version" for key in VALID[part])]


@settings(derandomize=True, database=None, max_examples=400, deadline=None)
@given(st.sampled_from(PATHS), ANY_JSON)
@example("cycle.center", [1, -2.5])
@example("drive.omega", 3)
def test_any_value_in_any_field_is_read_or_refused(path, value):
    """Modest numbers must be read where the field can take any."""
    numbers = value if isinstance(value, list) else [value]
    modest = all(type(number) in (int, float) and 0.01 < abs(number) < 5 for number in numbers)
    is_pair = path in ("cycle.center", "device.delta") and len(numbers) == 2
    is_speed = path == "drive.omega" and modest and value is not numbers and value > 0
    try:
        scenario = from_json(json.dumps(changed(path, value)))
    except ScenarioError:
        assert not (modest and (is_pair or is_speed))
        return
    assert from_json(to_json(scenario)) == scenario


def test_case_and_blanks_do_not_matter_in_a_typed_choice_or_parameter():
    for name in ("two-islands", "three-islands", "circuit", "two-barriers"):
        text = (ROOT / "assets" / "presets" / f"{name}.json").read_text("utf-8")
        words = r'"(ellipse|polygon|all|lowest|(?:delta_|alpha_|V_g)[0-9])"'
        typed = re.sub(words, lambda word: f'" {word[1].swapcase()}\\t"', text)
        assert typed != text
        assert from_json(typed) == from_json(text)
    with pytest.raises(ScenarioError, match="'delta_1' twice"):
        Plane({"delta_1": 1, "Delta_1 ": 2}, "delta_2")
