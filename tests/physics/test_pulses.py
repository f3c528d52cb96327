"""Pulses are one more cycle: they obey the laws of the others, on up to six islands."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import elementary_charge

import physics
from physics import Circuit, Device, Drive, Plane, Polygon, Pulses, Scenario, ScenarioError
from physics.kinetics.states import _decode, code_range, encode
from physics.model.cycles.pulse_train import PulseTrain, train_of
from physics.model.devices.lattice import AllStates
from physics.model.editing.cross_talk import cancel_cross_talk
from physics.model.editing.parameters import value_of, with_value
from physics.model.editing.resizing import with_islands, with_pulses
from tests.scenarios import ROOT

FOUR, FIVE, SEVEN, TWO_GATES = (
    physics.load(ROOT / "assets" / "presets" / f"{name}.json")
    for name in ("four-junctions", "five-junctions", "seven-junctions", "circuit")
)
CORNERS = [[4e-3, 3e-3], [2e-3, 4e-3], [1e-3, 2e-3], [3e-3, 1e-3]]
GATES = ["V_g1", "V_g2", "V_g3"]


def induced(scenario):
    circuit = scenario.device
    volts = physics.sample_waveform(scenario, 60, gates=True)[:, 1:]
    return volts @ circuit.gates.T / elementary_charge + circuit.offset_charge


@pytest.mark.parametrize("order", [1, -1])
def test_pulses_on_two_gates_equal_the_polygon_in_their_plane(order):
    drive = Drive(frequency=2e7, bandwidth=1e8, bias=1e-5, cotunnelling=True)
    polygon = replace(TWO_GATES, cycle=Polygon(CORNERS, [1, 2, 3, 1]), drive=drive, view=None)
    cycle = Pulses(GATES[:2][::order], np.array(CORNERS)[:, ::order], [1, 2, 3, 1])
    pulses = Scenario(polygon.device, cycle=cycle, drive=drive)
    one, other = map(physics.pumped_charge, (polygon, pulses))
    assert other.cross_checked
    assert (other.charge, other.weak_pumping) == pytest.approx((one.charge, one.weak_pumping))
    one, other = map(physics.driven_charge, (polygon, pulses))
    assert (other.charge, *other.budget) == pytest.approx((one.charge, *one.budget), rel=1e-6)
    one, other = (physics.trace_cycle(s, samples=9) for s in (polygon, pulses))
    assert other.current == pytest.approx(one.current, abs=1e-9)
    assert other.signals[::order] == pytest.approx(np.array([one.x, one.y]))
    assert physics.density(replace(pulses, plane=polygon.plane), 2e-3, 3e-3) == pytest.approx(
        physics.density(polygon, 2e-3, 3e-3)
    )


def test_pulses_in_a_slanted_plane_pump_its_area_integral():
    device = Device([0.01, 0.02, 0.01, 0.005], [0, 0, 0], 8 * np.eye(3) + 4)
    plane = Plane({"delta_1": 1, "delta_3": -1}, {"delta_2": 1, "delta_3": 0.5})
    corners = np.array([[3, 1], [-2, 4], [-1, -5]])
    gaps = corners @ np.array([[1, 0, -1], [0, 1, 0.5]])
    pulses = Scenario(device, cycle=Pulses(["delta_1", "delta_2", "delta_3"], gaps))
    result = physics.pumped_charge(pulses)
    expected = physics.pumped_charge(Scenario(device, plane, Polygon(corners)))
    assert expected.cross_checked
    assert abs(expected.charge) > 0.05
    assert result.charge == pytest.approx(expected.charge, abs=1e-9)
    assert (result.cross_checked, result.notices) == (False, ())


@pytest.mark.parametrize("islands", [1, 2, 4, 6])
@pytest.mark.parametrize("preset", ["circuit", "honeycomb", "three-states", "left-barrier"])
def test_a_standard_train_pumps_one_electron_unless_there_is_one_island(preset, islands):
    start = physics.load(ROOT / "assets" / "presets" / f"{preset}.json")
    if preset == "honeycomb":
        start = with_value(start, "E_C", 60)
    if preset == "left-barrier":
        start = Scenario(Device([0.01, 0.01], [0], [[60]]), start.plane, start.cycle)
    scenario = with_pulses(with_islands(start, islands))
    trace = physics.trace_cycle(scenario, samples=5)
    assert physics.from_json(physics.to_json(scenario)) == scenario
    assert trace.transferred[:, -1] == pytest.approx([int(islands > 1)] * (islands + 1), abs=0.01)
    assert list(trace.to_dataframe())[1 : islands + 1] == list(scenario.cycle.gates)


def test_a_gate_without_pulses_rests_at_the_origin():
    still = replace(FOUR, cycle=Pulses(GATES, [[0, 1e-3, 0], [4e-3, 1e-3, 0], [0, 1e-3, 4e-3]]))
    cycle = Pulses(GATES[::2], [[0, 0], [4e-3, 0], [0, 4e-3]])
    resting = replace(FOUR, plane=Plane(origin={"V_g2": 1e-3}), cycle=cycle)
    assert physics.from_json(physics.to_json(resting)) == resting
    one, other = (physics.trace_cycle(s, samples=9).occupation for s in (still, resting))
    assert one == pytest.approx(other)
    for scenario, gate in itertools.product((still, resting), GATES):
        assert value_of(with_value(scenario, gate, 2e-3), gate) == pytest.approx(2e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"gates": ["V_g1", "V_g2", "V_g9"]}, "cycle.gates must name gates"),
        ({"gates": ["V_g1", "V_g2", "v_g1"]}, "twice"),
        ({"gates": "V_g1"}, "list of names"),
        ({"gates": [1, 2, 3]}, "must be a name"),
        ({"gates": []}, "1 to 8 gates"),
        ({"vertices": [[0, 0, 0], [1e-3, 0]]}, r"vertices\[1\] must hold 3 numbers"),
        ({"vertices": [[0, 0, 0]]}, "2 to 100,000 points"),
        ({"vertices": [[0, 0, 0], [4, 0, 0]]}, "in V, not mV"),
        ({"durations": [1, 1]}, "one for each edge"),
        ({"plane": {"origin": {"V_g1": 1e-3}}}, "must not hold V_g1"),
        ({"bounds": {"x": [0, 1]}}, "unknown key 'x'"),
        ({"drive": {"frequency": 1e6, "drift": [1e-4, 1e-4]}}, "hold 3 numbers"),
    ],
)
def test_bad_pulses_are_refused_with_their_cause(change, words):
    data = json.loads(physics.to_json(FOUR))
    (data if {"plane", "bounds", "drive"} & set(change) else data["cycle"]).update(change)
    with pytest.raises(ScenarioError, match=words):
        physics.from_json(data)


def test_maps_say_where_they_end():
    for call in (physics.density, physics.emissivity, physics.occupation):
        with pytest.raises(ScenarioError, match="needs a cycle in a plane"):
            call(FOUR, 0, 0)
    with pytest.raises(ScenarioError, match="needs a cycle in a plane"):
        physics.triple_points(FOUR)
    long = Scenario(SEVEN.device, Plane("V_g1", "V_g2"), Polygon(CORNERS))
    assert "limited to 4 islands" in physics.pumped_charge(long).notices[-1]
    with pytest.raises(ScenarioError, match="limited to 4 islands"):
        physics.density(long, np.zeros((50, 50)), 0)


@pytest.mark.parametrize("islands", [5, 6])
@pytest.mark.parametrize("seed", range(3))
def test_no_state_nearby_lies_below_the_ground_state(islands, seed):
    random = np.random.default_rng(seed)
    root = random.normal(size=(islands, islands))
    lattice = AllStates(root @ root.T + 0.05 * np.eye(islands))
    delta = random.normal(size=(islands, 200)) * 30
    box = np.array(list(itertools.product(range(-2, 3), repeat=islands)))
    field = lattice.field(delta, lattice.ground(delta))
    assert len(lattice.moves) == 2 * (2**islands - 1)
    for offsets in (box, box @ lattice._basis):
        assert lattice.energies(offsets, field).min() > -1e-6


@pytest.mark.parametrize("islands", range(1, 7))
def test_the_sum_of_two_codes_is_that_of_the_sum(islands):
    offsets = np.array(list(itertools.product((-1, 1), repeat=islands))) * code_range(islands)
    assert np.array_equal(_decode(2 * encode(offsets), islands), 2 * offsets)


@pytest.mark.parametrize("gates", [2, 3, 6])
@pytest.mark.parametrize("overlap", [0, 0.37, 1, 1.5, 2])
@pytest.mark.parametrize("rest", [0, 0.3])
def test_a_train_is_read_back_from_its_pulses(gates, overlap, rest):
    names = tuple(f"V_g{k + 1}" for k in range(gates))
    train = PulseTrain(names, -3e-3, overlap, rest, (1e-3,) * gates)
    pulses = train.pulses()
    assert train_of(pulses) == train
    durations = np.array(pulses.durations or np.ones(len(pulses.vertices)))
    on = np.array(pulses.vertices) != 1e-3
    both = (on | np.roll(on, -1, axis=0))[:, :2].all(axis=1)
    assert durations[both].sum() / durations[0] == pytest.approx(overlap)


def test_cancelling_leaves_each_island_its_own_pulse_alone():
    ideal = replace(FOUR.device, gate_capacitance=[4e-17] * 3, offset_charge=[0, 0, 0])
    train = PulseTrain(GATES, elementary_charge / 4e-17, overlap=1.3, rest=0.2)
    dragged = np.array(train.pulses().vertices)
    dragged[2, 1] *= 0.8
    for cycle in (train.pulses(), replace(train.pulses(), vertices=dragged)):
        cancelled = cancel_cross_talk(replace(FOUR, cycle=cycle))
        assert induced(cancelled) == pytest.approx(induced(Scenario(ideal, cycle=cycle)), abs=1e-9)
        assert cancel_cross_talk(cancelled) == cancelled
    again = train_of(cancel_cross_talk(replace(FOUR, cycle=train.pulses())).cycle)
    assert (again.overlap, again.rest) == (1.3, 0.2)


@pytest.mark.parametrize(
    ("gates", "words"),
    [([[4e-17] * 3] * 3, "too much alike"), ([4e-17, 0, 4e-17], "reaches island 2")],
)
def test_gates_that_cannot_cancel_say_why(gates, words):
    with pytest.raises(ScenarioError, match=words):
        cancel_cross_talk(replace(FOUR, device=replace(FOUR.device, gate_capacitance=gates)))


def test_added_islands_continue_the_chain():
    longer = with_islands(FOUR, 6).device
    assert isinstance(longer, Circuit)
    assert longer.gates == pytest.approx(SEVEN.device.gates, abs=1e-30)
    assert with_islands(with_islands(FOUR, 6), 3) == FOUR


def test_cross_talk_may_fade_away_along_a_long_chain():
    gates = 4e-17 * 0.03 ** np.abs(np.arange(6) - np.arange(6)[:, None])
    assert replace(SEVEN.device, gate_capacitance=gates).gates[0, -1] < 1e-23
