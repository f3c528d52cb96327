"""Files and links of every released format. They are never rewritten: each must open whole."""

import json

import pytest

from islandpump.files import links
from physics import from_json, to_json
from tests.scenarios import ROOT

FILES = sorted((ROOT / "tests" / "formats").glob("*.json"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_released_file_and_its_link_open_whole(path):
    scenario = from_json(path.read_bytes())
    assert json.loads(to_json(scenario)) == json.loads(path.read_text())
    assert links.decode(path.with_suffix(".link").read_text().split("#s=")[1]) == scenario


def test_format_1_is_kept_for_a_device_and_a_circuit():
    assert {"v1-circuit", "v1-device"} <= {path.stem for path in FILES}
