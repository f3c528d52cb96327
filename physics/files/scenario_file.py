"""Scenarios to and from JSON. docs/scenario-format.md describes the format."""

import dataclasses
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from physics.base import ScenarioError, checks
from physics.model.cycles.cycle import Cycle, Ellipse, Polygon, Rest, Sines
from physics.model.cycles.plane import Plane, Weights
from physics.model.cycles.pulses import Pulses
from physics.model.devices.circuit import Circuit
from physics.model.devices.device import Device
from physics.model.drive import Drive
from physics.model.scenario import Editor, Scenario, ScenarioLike, View, ranges_of, scenario_of

FORMAT_VERSION = 1
MAX_FILE_BYTES = 16_000_000
_CYCLES: dict[str, type[Cycle]] = {kind.key: kind for kind in (Ellipse, Polygon, Pulses, Sines)}
_OPTIONAL_PARTS: dict[str, type] = {"drive": Drive, "view": View, "bounds": View, "editor": Editor}

Part = TypeVar("Part")


def load(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file, as the page saves it or `to_json` writes it.

    The file holds a "device" in units of k_BT, or a "circuit" in SI units. A file that is missing
    or faulty raises a ScenarioError that names the cause. For a measured map, use `load_map`.

    >>> import pathlib, tempfile
    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pump.json")
    ...     _ = path.write_text(ip.to_json(pump))
    ...     ip.load(path) == pump
    True
    """
    return from_json(read_bytes(path))


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise ScenarioError(f"The file must be given by its path, but is {checks.quote(path)}.")
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ScenarioError(f"Cannot read {path}: {error.strerror}.") from error
    _check_length(content)
    return content


def _check_length(content: str | bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise ScenarioError(f"The file must be at most {MAX_FILE_BYTES // 10**6} MB, but is more.")


def from_json(source: str | bytes | Mapping[str, Any]) -> Scenario:
    """Build a scenario from JSON text, the bytes of a file, or already parsed JSON.

    The keys are the fields of `Scenario` and of its parts, in their units; docs/scenario-format.md
    lists them. An unknown key or a faulty value raises a ScenarioError that names it.

    >>> import islandpump as ip
    >>> pump = ip.from_json({
    ...     "version": 1,
    ...     "device": {"alpha": [0.01, 0.01, 0.01], "delta": [0, 0], "states": "lowest"},
    ...     "plane": {"x": "delta_1", "y": "delta_2"},
    ...     "cycle": {"shape": "ellipse", "center": [0, 0], "radii": [6, 4]},
    ... })
    >>> pump.cycle.radii
    (6.0, 4.0)
    """
    parsed = _parse_json(source) if isinstance(source, str | bytes) else source
    checks.nesting("The scenario", parsed)
    if isinstance(parsed, Mapping):
        # Checked first: a later format's new keys are not the user's typing errors.
        version = checks.number("version", parsed.get("version", FORMAT_VERSION))
        if version != FORMAT_VERSION:
            raise ScenarioError(
                f"version must be {FORMAT_VERSION}, but is {version:g}. "
                "If a newer islandpump wrote this scenario, upgrade to open it."
            )
        if "circuit" in parsed and "device" in parsed:
            raise ScenarioError("The scenario must have 'device' or 'circuit', but has both.")
    kind = "circuit" if isinstance(parsed, Mapping) and "circuit" in parsed else "device"
    others = ["plane", "cycle", *_OPTIONAL_PARTS, *({"circuit"} - {kind})]
    data = checks.keys("The scenario", parsed, ("version", kind), others)
    plane: dict[str, Any] = checks.keys("plane", data.get("plane", {}), (), ("x", "y", "origin"))
    at_rest = not {"x", "y", "cycle"} & {*plane, *data}
    cycle = _cycle(data["cycle"]) if "cycle" in data else Rest()
    if not at_rest and (cycle.is_loop or {"x", "y"} & {*plane}):
        checks.keys("The scenario", data, ("plane", "cycle"), data)
        checks.keys("plane", plane, ("x", "y"), plane)
    optional: dict[str, Any] = {
        # The scenario reads its bounds itself, since they may name its gates.
        name: data[name] if name == "bounds" else _build(name, part, data[name])
        for name, part in _OPTIONAL_PARTS.items()
        if data.get(name) is not None
    }
    device = _circuit(data[kind]) if kind == "circuit" else _build(kind, Device, data[kind])
    return Scenario(device, Plane(**plane), cycle, **optional)


def to_json(scenario: ScenarioLike) -> str:
    """The text of a scenario file, in the scenario's own units.

    Every digit is kept, so `from_json` gives back an equal scenario. The page and the commands open
    such a file too.

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> pump = ip.Scenario(device, ip.Plane("delta_1", "delta_2"), ip.Ellipse((0, 0), (10, 10)))
    >>> print(ip.to_json(pump), end="")
    {
      "version": 1,
      "device": {"alpha": [0.01, 0.01, 0.01], "delta": [0.0, 0.0], "states": "lowest"},
      "plane": {"x": "delta_1", "y": "delta_2"},
      "cycle": {"shape": "ellipse", "center": [0.0, 0.0], "radii": [10.0, 10.0]}
    }
    """
    scenario = scenario_of(scenario)
    parts = (f'  "{key}": {json.dumps(value)}' for key, value in to_data(scenario).items())
    return "{\n" + ",\n".join(parts) + "\n}\n"


def to_data(scenario: Scenario) -> dict[str, Any]:
    device, plane, cycle = scenario.device, scenario.plane, scenario.cycle
    data: dict[str, Any] = {"version": FORMAT_VERSION, device.key: _fields(device)}
    if isinstance(device, Device):
        data["device"]["states"] = device.states
    if plane.x:
        data["plane"] = {"x": _axis(plane.x), "y": _axis(plane.y)}
    if plane.origin:
        data.setdefault("plane", {})["origin"] = dict(plane.origin)
    if not scenario.at_rest:
        data["cycle"] = {"shape": cycle.key} | _fields(cycle)
    for name in _OPTIONAL_PARTS:
        if part := getattr(scenario, name):
            data[name] = ranges_of(part) if name == "bounds" else _fields(part)
    return data


def _parse_json(source: str | bytes) -> object:
    """Parse JSON as people save it, with errors that say where it breaks."""
    _check_length(source)
    try:
        text = source if isinstance(source, str) else source.decode(json.detect_encoding(source))
    except UnicodeError as error:
        raise ScenarioError(
            "The file must be JSON text in UTF-8 or UTF-16, but holds other bytes."
        ) from error
    # Editors and chat programs leave marks and no-break spaces that nobody can see.
    text = re.sub("[\ufeff\u00a0\u200b\x1a]", " ", text)
    if not text.strip():
        raise ScenarioError("The file must hold JSON, but is empty.")
    try:
        return json.loads(text, object_pairs_hook=_unique_keys, parse_int=_integer)
    except json.JSONDecodeError as error:
        near = checks.quote(text[error.pos : error.pos + 20]) if text[error.pos :] else "its end"
        raise ScenarioError(
            f"The file must be JSON, but breaks at line {error.lineno}, column {error.colno}, "
            f"near {near}: {error.msg}."
        ) from error
    except RecursionError as error:
        raise checks.too_deep("The scenario") from error


def _integer(digits: str) -> float:
    """Python refuses very long integers. Read as a float, the field's own check reports one."""
    return int(digits) if len(digits) < 19 else float(digits)


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    result: dict[str, object] = {}
    for key, value in pairs:
        if key in result:
            raise ScenarioError(f"The key {checks.quote(key)} stands twice. Remove one.")
        result[key] = value
    return result


def _build(field: str, kind: type[Part], value: object, *extra: str) -> Part:
    fields = dataclasses.fields(kind)  # type: ignore[arg-type]
    required = [f.name for f in fields if f.default is dataclasses.MISSING]
    optional = [f.name for f in fields if f.name not in required]
    data = checks.keys(field, value, [*extra, *required], optional)
    return kind(**{key: entry for key, entry in data.items() if key not in extra})


def _circuit(value: object) -> Circuit:
    typed = {"maxwell": "capacitance", "periods": "gate_capacitance"}
    if not isinstance(value, Mapping) or not typed.keys() & value.keys():
        return _build("circuit", Circuit, value)
    either = [name if name in value else usual for name, usual in typed.items()]
    required = ["resistance", "temperature", *either]
    known = [f.name for f in dataclasses.fields(Circuit) if f.name not in required]
    data = checks.keys("circuit", value, required, known)
    return Circuit.from_periods(**data) if "periods" in data else Circuit.from_maxwell(**data)


def _cycle(value: object) -> Cycle:
    names = {f.name: f for kind in _CYCLES.values() for f in dataclasses.fields(kind)}
    shape = checks.keys("cycle", value, ("shape",), names)["shape"]
    return _build("cycle", _CYCLES[checks.choice("cycle.shape", shape, _CYCLES)], value, "shape")


def _fields(part: Any) -> dict[str, Any]:
    values = ((f, getattr(part, f.name)) for f in dataclasses.fields(part))
    return {
        f.name: _fields(value) if dataclasses.is_dataclass(value) else value
        for f, value in values
        if value != f.default
    }


def _axis(weights: Weights) -> str | dict[str, float]:
    return weights[0][0] if len(weights) == 1 and weights[0][1] == 1 else dict(weights)
