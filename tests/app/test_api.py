"""What holds for the whole public API. The tests walk it, so they include any new name."""

import copy
import doctest
import inspect
import pickle
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import panel as pn
import param
import pytest

import islandpump
from islandpump import Drive, PumpState, Scenario, ScenarioError
from islandpump.content.presets import presets
from physics.base.interrupt import InterruptError, watched
from physics.base.progress import reporting
from tests.physics.transistors import measured_diamonds
from tests.scenarios import GAPS, THREE_STATES, square

PUBLIC = {name: getattr(islandpump, name) for name in islandpump.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
RETURNED = {inspect.signature(each).return_annotation for each in FUNCTIONS.values()} - {Scenario}
# Users only receive results and errors. They call the other classes, and their constructors.
BUILT = {
    name: each
    for name, each in PUBLIC.items()
    if inspect.isclass(each) and each not in RETURNED and not issubclass(each, Exception)
}
CONSTRUCTORS = {
    f"{name}.{key}": getattr(kind, key)
    for name, kind in BUILT.items()
    for key, member in vars(kind).items()
    if isinstance(member, classmethod) and not key.startswith("_")
}
CALLED = FUNCTIONS | BUILT | CONSTRUCTORS

PUMP = Scenario(THREE_STATES, GAPS, square(10), drive=Drive(omega=0.01))
LAB = presets()["circuit"].scenario
VOLTS = np.linspace(0, 0.016, 60)
SIGNAL = np.tensordot([1, 0.6], islandpump.occupation(LAB, VOLTS, VOLTS[:, None]), 1)
MEASURED = islandpump.load_map(SIGNAL, x=VOLTS, y=VOLTS, unit="V")
DIAMONDS = measured_diamonds(LAB.device.resized(1), np.random.default_rng(0), points=(12, 8))
# A value for each argument that some function requires, by its name
REQUIRED = {
    "scenario": PUMP,
    "x": [0.0, 1.0],
    "y": 2.0,
    "setting": "omega",
    "values": [0.01, 0.1],
    "samples": 8,
    "source": b"x,y\n5,5\n-5,5\n-5,-5\n",
    "measured": MEASURED,
}
# What a function needs beyond that, or to be quick
SPECIAL = {
    "fit_diamonds": {"measured": DIAMONDS},
    "fit_map": {"kind": "sensor"},
    "kernel": {"x": 0.0},
    "fit_sweep": {
        "table": {"omega": [0.01, 0.1], "Q (e)": [0.9, 0.8]},
        "like": PUMP,
        "free": "gain",
    },
    "noise_from_hold_time": {"scenario": presets()["four-junctions"].scenario, "measured": 1e-3},
    "optimize": {"seconds": 0},
    "plot": {"result": PUMP},
    "sweep": {"values": [0.01, 0.1]},
}


def arguments(name):
    parameters = inspect.signature(PUBLIC[name]).parameters
    required = [key for key, each in parameters.items() if each.default is each.empty]
    given = REQUIRED | SPECIAL.get(name, {})
    return {key: given[key] for key in required} | SPECIAL.get(name, {})


def call(name, **changes):
    return PUBLIC[name](**arguments(name) | changes)


def plain(result):
    """A result as containers and arrays, which NumPy can compare."""
    if is_dataclass(result):
        return {field.name: plain(getattr(result, field.name)) for field in fields(result)}
    return [layer.array() for layer in result] if hasattr(result, "opts") else result


SCENARIO_ARGUMENTS = [
    (name, key)
    for name, function in FUNCTIONS.items()
    for key, each in inspect.signature(function).parameters.items()
    if key == "scenario" or "Scenario" in str(each.annotation)
]
REPORTING = [name for name, f in FUNCTIONS.items() if "progress" in inspect.signature(f).parameters]


def test_the_lists_find_what_they_should():
    assert {("sweep", "scenario"), ("fit_map", "like"), ("plot", "result")} < {*SCENARIO_ARGUMENTS}
    assert {"sweep", "current_map", "fit_map", "optimize"} < {*REPORTING}
    assert {"Scenario", "PumpState", "Circuit.from_maxwell", "load"} < {*CALLED}


@pytest.mark.parametrize("name", CALLED)
def test_a_docstring_has_an_example_that_runs_by_itself(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.cleandoc(CALLED[name].__doc__)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert any(f"ip.{name}(" in step.source for step in example.examples)
    assert any(step.want for step in example.examples)
    report = []
    failed, _ = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not failed, "".join(report)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in CALLED])
def test_a_result_or_an_error_explains_itself(name):
    # A dataclass without a docstring gets its signature as one.
    assert not (PUBLIC[name].__doc__ or f"{name}(").startswith(f"{name}(")


@pytest.mark.parametrize(("name", "key"), SCENARIO_ARGUMENTS)
def test_a_state_gives_the_same_as_its_scenario(name, key):
    assert "HoldsScenario" in str(inspect.signature(PUBLIC[name]).parameters[key].annotation)
    scenario = arguments(name).get(key, LAB)
    by_state, by_scenario = (call(name, **{key: each}) for each in (PumpState(scenario), scenario))
    np.testing.assert_equal(plain(by_state), plain(by_scenario))


@pytest.mark.parametrize(("name", "key"), [*SCENARIO_ARGUMENTS, ("PumpState", "scenario")])
def test_anything_else_is_refused_with_what_to_give(name, key):
    for path in ("pump.json", Path("pump.json")):
        with pytest.raises(ScenarioError, match=r"pump\.json.*load\(path\)"):
            call(name, **{key: path})
    for other in (THREE_STATES, 3, np.zeros(3), PumpState, SimpleNamespace(scenario="pump.json")):
        with pytest.raises(ScenarioError, match=r"a Scenario(,| or) a PumpState"):
            call(name, **{key: other})


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda: islandpump.pumped_charge(None), r"Scenario\(device, plane, cycle\)"),
        (lambda: islandpump.pumped_charge({"version": 1}), "from_json"),
        (lambda: islandpump.pumped_charge(islandpump.to_json(PUMP)), "from_json"),
        (lambda: islandpump.load(PUMP), "by its path"),
        (lambda: islandpump.load_waveform(PUMP, None), "by its path"),
        (lambda: islandpump.load_waveform(PUMP, np.zeros((4, 3))), "by its path"),
        (lambda: islandpump.triple_points(PUMP, ((0, 1), (0, 1))), "must be a View"),
        (lambda: replace(PUMP, drive={"omega": 1}), "must be a Drive"),
        (lambda: replace(PUMP, view=((0, 1), (0, 1))), "must be a View"),
        (lambda: call("sweep", executor=4), r"ProcessPoolExecutor\(4\)"),
        (lambda: call("sweep", executor=ThreadPoolExecutor), r"ProcessPoolExecutor\(4\)"),
        (lambda: call("sweep", progress="yes"), "True for a bar"),
    ],
)
def test_a_mistaken_argument_is_refused_with_its_cure(mistake, cure):
    with pytest.raises(ScenarioError, match=cure):
        mistake()


def test_a_result_stands_for_its_scenario():
    imported = call("load_waveform")
    assert islandpump.to_json(imported) == islandpump.to_json(imported.scenario)
    assert PumpState(imported).scenario == imported.scenario != PUMP


def test_a_state_that_changes_during_a_sweep_does_not_change_it():
    state = PumpState(PUMP)
    result = call("sweep", scenario=state, progress=lambda _: state.param.update(clockwise=True))
    assert state.scenario != PUMP
    np.testing.assert_equal(plain(result), plain(call("sweep")))


def test_a_dask_client_is_asked_for_its_executor():
    with ThreadPoolExecutor(1) as pool:
        client = SimpleNamespace(submit=pytest.fail, get_executor=lambda: pool)
        with pytest.raises(ScenarioError, match=r"executor=client\.get_executor\(\)"):
            call("sweep", executor=client)
        for executor in (client.get_executor(), SimpleNamespace(submit=pool.submit)):
            assert call("sweep", executor=executor).charge.tolist() == call("sweep").charge.tolist()


def percentages(text):
    return [int(share) for share in re.findall(r"(\d+)%\|", text)]


@pytest.mark.parametrize("name", REPORTING)
def test_a_bar_fills_and_ends_its_line(name, capsys):
    threads = set(threading.enumerate())
    call(name, progress=True)
    out, bar = capsys.readouterr()
    shown = percentages(bar)
    assert (shown[0], shown[-1], out, bar[-1], bar.count("\n")) == (0, 100, "", "\n", 1)
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize("name", REPORTING)
def test_a_function_hears_the_shares_and_nothing_is_printed(name, capsys):
    shares = []
    call(name, progress=shares.append)
    assert (min(shares) >= 0, shares[-1], capsys.readouterr().err) == (True, 1, "")


@pytest.mark.parametrize("stop", [KeyboardInterrupt, InterruptError, MemoryError])
@pytest.mark.parametrize("name", REPORTING)
def test_a_bar_is_closed_unfinished_when_the_work_stops(name, stop, capsys):
    printed = ""

    def stop_once_it_shows(ahead):
        nonlocal printed
        if printed := printed + capsys.readouterr().err:
            raise stop

    # `caught` keeps the frames alive, as a notebook does, so no garbage collection closes the bar.
    with watched(stop_once_it_shows), pytest.raises(stop) as caught:
        call(name, progress=True)
    printed += capsys.readouterr().err
    assert (caught.type, printed[-1], max(percentages(printed)) < 100) == (stop, "\n", True)


def test_a_bar_shows_the_furthest_share_and_is_not_full_before_the_end(capsys):
    with reporting(True, "Work") as report:
        report(0.999)
        report(0.5)
    assert percentages(capsys.readouterr().err)[-1] == 99


def test_without_a_bar_nothing_is_printed_and_tqdm_is_not_imported():
    program = (
        "import sys, physics; pump = physics.from_json(sys.argv[1]); "
        "[physics.sweep(pump, 'omega', 0.1, progress=off) for off in (None, False)]; "
        "print('tqdm' in sys.modules)"
    )
    command = [sys.executable, "-c", program, islandpump.to_json(PUMP)]
    assert subprocess.check_output(command, stderr=subprocess.STDOUT, text=True) == "False\n"


COPIERS = [copy.copy, copy.deepcopy, lambda state: pickle.loads(pickle.dumps(state))]


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("preset", ["two-islands", "circuit", "four-junctions"])
def test_a_copy_of_a_state_has_its_values_and_units(copier, preset):
    state = PumpState(presets()[preset].scenario, name="Sample 7", bias=1e-6)
    twin = copier(state)
    assert twin.param.values() == state.param.values()
    assert twin.param.bias.unit == state.param.bias.unit != ""


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_state_is_independent_and_has_its_own_watchers(copier):
    state, heard, twin_heard = PumpState(PUMP), [], []
    state.param.watch(lambda event: heard.append(event.new), "alpha_0")
    pn.Param(state, parameters=["alpha_0"])
    twin = copier(state)
    twin.param.watch(lambda event: twin_heard.append(event.new), "charge")
    twin.alpha_0 = 0.02
    assert (state.scenario, heard) == (PUMP, [])
    state.alpha_0 = 0.005
    assert (twin.alpha_0, heard) == (0.02, [0.005])
    assert twin_heard == [islandpump.pumped_charge(twin).charge]
    twin.scenario = LAB
    assert (state.param.bias.unit, twin.param.bias.unit) == ("k_BT", "V")


class Logged(PumpState):
    remark = param.String()

    def __init__(self, sample):
        self.sample, self.changes = sample, 0
        super().__init__(PUMP)

    @param.depends("scenario", watch=True)
    def _count(self):
        self.changes += 1


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_keeps_what_a_subclass_adds(copier):
    state = Logged("A7")
    state.remark = "cold"
    twin = copier(state)
    assert (type(twin), twin.sample, twin.remark, twin.changes) == (Logged, "A7", "cold", 1)
    twin.alpha_0 = 0.02
    assert (state.changes, twin.changes) == (1, 2)
