"""The plane of two pumping parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

from physics.base import ScenarioError, checks

Weights = tuple[tuple[str, float], ...]


@dataclass(frozen=True, init=False)
class Plane:
    """The two axes along which a cycle moves the pump's parameters.

    x, y: each is one parameter's name, or a mapping from several names to their weights w. A Device
        has the gaps "delta_1"…, in k_BT, and the couplings "alpha_0"…. A Circuit has the gates
        "V_g1"…, in V. Both have the "bias", in k_BT or V. With it on an axis the cycle moves the
        bias too, so `drive.bias` is left out, and there is a driven charge but no adiabatic one.
    origin: the values at x = y = 0, by name; 0 by default.

    A parameter that an axis names takes this value, whatever the device says:

        origin + x w_x + y w_y

    The other parameters keep the device's values. Pulses, and a scenario without a cycle, need no
    axes. For them as for a plane, `origin` also holds the voltages of the gates that stand still.

    Here x moves both gaps together, and y moves them apart:

    >>> import islandpump as ip
    >>> device = ip.Device(alpha=[0.01, 0.01, 0.01], delta=[0, 0], states="lowest")
    >>> plane = ip.Plane({"delta_1": 1, "delta_2": 1}, {"delta_1": -1, "delta_2": 1})
    >>> pump = ip.Scenario(device, plane, ip.Ellipse((0, 0), (5, 5)))
    >>> ip.occupation(pump, x=0, y=20).round(3)  # Δ_1 = −20 and Δ_2 = 20
    array([1., 0.])
    """

    x: Weights
    y: Weights
    origin: Weights

    def __init__(
        self,
        x: str | Mapping[str, float] | Weights = (),
        y: str | Mapping[str, float] | Weights = (),
        origin: Mapping[str, float] | Weights = (),
    ) -> None:
        has_axes = not all(isinstance(axis, tuple) and not axis for axis in (x, y))
        checks.store(
            self,
            x=_axis("plane.x", x) if has_axes else (),
            y=_axis("plane.y", y) if has_axes else (),
            origin=_weights("plane.origin", origin),
        )
        slopes = [self.slope(name) for name in self.parameters]
        if has_axes and not any(
            abs(ax * by - ay * bx) > 1e-12 * abs(ax * by) for ax, ay in slopes for bx, by in slopes
        ):
            raise ScenarioError(
                "plane.x and plane.y must be two different directions, but both move the same "
                "parameters in the same ratio. Choose another parameter for one of them."
            )
        for name, _ in self.origin:
            # A Circuit does not store gate voltages, so a gate that stands still has its own here.
            if name not in self.parameters and not name.startswith("V_g"):
                raise ScenarioError(
                    f"plane.origin may only hold parameters that an axis names, but holds "
                    f"{checks.quote(name)}. Set a fixed parameter in the device."
                )

    @property
    def axes(self) -> tuple[Weights, ...]:
        return self.x, self.y

    @property
    def parameters(self) -> tuple[str, ...]:
        """The parameters that the axes name."""
        return tuple(sorted({name for name, _ in self.x + self.y}))

    @property
    def names(self) -> tuple[str, ...]:
        """The axes' names. An axis that simply is one parameter has its name, and others x or y."""

        def name(weights: Weights, otherwise: str) -> str:
            (first, _), *others = weights
            alone = not others and sorted(self.slope(first)) == [0, 1]
            return first if alone and not dict(self.origin).get(first) else otherwise

        return name(self.x, "x"), name(self.y, "y")

    def slope(self, parameter: str) -> tuple[float, float]:
        """A parameter's weights (w_x, w_y)."""
        return dict(self.x).get(parameter, 0.0), dict(self.y).get(parameter, 0.0)


@dataclass(frozen=True)
class GateAxes:
    """Takes a plane's place for pulses: each of the `parameters` is an axis of its own."""

    parameters: tuple[str, ...]
    origin: Weights

    @property
    def axes(self) -> tuple[Weights, ...]:
        return tuple(((name, 1.0),) for name in self.parameters)

    @property
    def names(self) -> tuple[str, ...]:
        return self.parameters

    def slope(self, parameter: str) -> tuple[float, ...]:
        return tuple(float(name == parameter) for name in self.parameters)


Axes = Plane | GateAxes


def _axis(field: str, value: object) -> Weights:
    weights = _weights(field, {value: 1.0} if isinstance(value, str) else value)
    if not any(weight for _, weight in weights):
        raise ScenarioError(f"{field} must give some parameter a weight other than 0.")
    return weights


def _weights(field: str, value: object) -> Weights:
    if isinstance(value, tuple) and all(isinstance(v, tuple) and len(v) == 2 for v in value):
        value = dict(value)
    if not isinstance(value, Mapping):
        raise ScenarioError(
            f'{field} must name parameters, as in {{"delta_1": 1}}, but is {checks.quote(value)}.'
        )
    if len(value) > 20:
        raise ScenarioError(f"{field} names {len(value)} parameters, more than any device has.")
    weights: dict[str, float] = {}
    for key, weight in value.items():
        if (name := checks.parameter_name(str(key))) in weights:
            raise ScenarioError(f"{field} names {checks.quote(name)} twice. Remove one.")
        weights[name] = checks.number(f"{field}.{name[:30]}", weight)
    return tuple(sorted(weights.items()))
