"""Notices and refusals are data: they have codes, weights and classes."""

import ast
import asyncio
import copy
import json
import pickle
import re
from collections import defaultdict
from contextlib import closing
from dataclasses import replace

import pytest

import physics
from islandpump.backend.backend import Backend
from islandpump.backend.cache import Cache
from islandpump.backend.runner import Job
from islandpump.backend.settings import Settings
from islandpump.cli import main
from islandpump.content.presets import presets
from islandpump.notation.messages import page_notices, page_text
from islandpump.state.controls.kinds import Slider
from islandpump.state.pump_state import PumpState, after_input, shown_controls
from physics import OutOfReachError, ScenarioError
from physics.base.interrupt import checkpoint
from physics.base.messages import Notice, Weight, term
from physics.driven.results import charge
from tests.scenarios import ROOT

LAB = presets()["circuit"].scenario
PLAIN_LAB = replace(LAB, drive=replace(LAB.drive, cotunnelling=False))


def test_each_code_is_documented_with_its_one_weight():
    in_source = defaultdict(set)
    for path in [*ROOT.glob("app/**/*.py"), *ROOT.glob("physics/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Notice":
                code, weight = node.args[:2]
                if path.name != "messages.py":
                    in_source[code.value].add(weight.attr)
    documented = defaultdict(set)
    for section in (ROOT / "docs" / "notices.md").read_text("utf-8").split("\n## ")[1:]:
        for cell in re.findall(r"^\|([^|]*)", section, re.MULTILINE):
            for code in re.findall(r"`(\w+)`", cell):
                documented[code].add(section.split()[0].upper())
    assert in_source == documented
    assert {len(weights) for weights in in_source.values()} == {1}


@pytest.mark.parametrize("again", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_notice_is_a_str_that_keeps_its_data_in_another_process(again):
    notice = again(Notice("some_code", Weight.GRAVE, f"{term('drive.bias')} is large."))
    assert (notice, json.dumps(notice)) == ("drive.bias is large.", '"drive.bias is large."')
    assert (notice.code, notice.weight) == ("some_code", Weight.GRAVE)
    assert page_text(notice.at("the end"), 2) == "At the end: The bias is large."
    error = again(OutOfReachError(f"Lower {term('alpha_0')}.").after("No result."))
    assert (type(error), str(error)) == (OutOfReachError, "No result. Lower alpha_0.")
    assert page_text(error.message, 2) == "No result. Lower α_L."


def test_the_page_lists_the_gravest_first_and_each_once():
    notices = [Notice(weight.name, weight, weight.name) for weight in [*Weight, Weight.REMARK]]
    listed = [each["weight"] for each in page_notices(notices, 2)]
    assert listed == ["grave", "warning", "remark", "standing"]


def test_json_gives_each_notices_code_in_order(tmp_path, capsys):
    strong = replace(PLAIN_LAB, device=replace(LAB.device, resistance=[2e4] * 3))
    (tmp_path / "pump.json").write_text(physics.to_json(strong))
    assert main(["charge", str(tmp_path / "pump.json"), "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["notice_codes"] == ["strong_coupling", "without_cotunnelling"]
    assert [text.split()[1] for text in data["notices"]] == ["coupling", "is"]


@pytest.mark.parametrize("preset", ["circuit", "honeycomb", "two-barriers", "four-junctions"])
def test_no_refusal_of_a_typed_value_names_a_field_as_files_do(preset):
    state, refusals = PumpState(presets()[preset].scenario), []
    if not state.scenario.drive:
        state.speed = "driven"
    for name, control in shown_controls(state).items():
        for text in ("-1e9", "-1", "0", "1e-25", "1e9", "1e29", "1e40"):
            try:
                if isinstance(control, Slider):
                    after_input(state, name, text)
            except ScenarioError as error:
                refusals.append(str(error))
    file_name = re.compile(r"\b(device|circuit|drive|cycle|bounds)\.[a-z]|(alpha|delta)_\d|\x1f")
    assert len(refusals) > 20
    assert [text for text in refusals if file_name.search(text)] == []


def test_what_a_visitor_typed_is_quoted_as_it_was():
    with pytest.raises(ScenarioError, match=re.escape("but is 'drive.bias alpha_0'")):
        after_input(PumpState(LAB), "bias", "drive.bias alpha_0")


def solve_for_ever_with_cotunnelling(scenario, *, solve=charge.solve, **options):
    while scenario.drive.cotunnelling:
        checkpoint()
    return solve(scenario, **options)


def guest_backend():
    return closing(Backend(Settings(time_limit=1), guest_cache=Cache(10**6)))


@pytest.mark.slow
def test_a_time_out_is_not_taken_for_a_notice_or_for_one_bad_point(monkeypatch):
    monkeypatch.setattr(charge, "solve", solve_for_ever_with_cotunnelling)
    jobs = Job(physics.driven_charge, (PLAIN_LAB,)), Job(physics.sweep, (PLAIN_LAB, "bias", (0,)))
    for job in jobs:
        with guest_backend() as backend, pytest.raises(OutOfReachError, match="longer than"):
            asyncio.run(backend.run_long(job))


def test_a_job_that_runs_out_of_memory_is_refused_with_a_message():
    with guest_backend() as backend, pytest.raises(OutOfReachError, match="more memory"):
        asyncio.run(backend.run(bytearray, 2**62))


def test_valid_input_that_is_too_costly_has_its_own_refusal():
    warm = replace(LAB, device=replace(LAB.device, temperature=3, capacitance=[4e-15] * 3))
    with pytest.raises(OutOfReachError):
        physics.driven_charge(warm)
    with pytest.raises(OutOfReachError):
        physics.sweep(warm, "bias", [0])
    with pytest.raises(ScenarioError) as faulty:
        replace(LAB.device, temperature=-1)
    assert faulty.type is ScenarioError
