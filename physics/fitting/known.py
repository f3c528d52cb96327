"""What the user knows beside the map, and what stands in where they do not."""

from dataclasses import dataclass, replace

import numpy as np

from physics.base import Floats
from physics.base.constants import elementary_charge
from physics.fitting.preparation import PreparedMap
from physics.fitting.signals import Played
from physics.model.devices.circuit import Circuit
from physics.model.drive import Drive, allows_cotunnelling, reduce_drive
from physics.model.laws.charge_noise import TYPICAL_NOISE
from physics.model.planar import has_plane, in_plane
from physics.model.scenario import Scenario, View

DEFAULT_FREQUENCY = 1e6
_DEFAULT = Circuit(
    resistance=[3e5] * 3, capacitance=[4e-16] * 3, gate_capacitance=[2e-17] * 2, temperature=0.05
)


@dataclass(frozen=True)
class Known:
    like: Scenario | None
    bias: float  # in V; 0 if none was given
    region: View | None

    @property
    def circuit(self) -> Circuit:
        return self.like.device if self.like and isinstance(self.like.device, Circuit) else _DEFAULT

    @property
    def given_drive(self) -> Drive | None:
        return self.like.drive if self.like and not self.like.at_rest else None

    @property
    def drive(self) -> Drive:
        """For the fitted scenario."""
        is_normal = allows_cotunnelling(self.circuit)
        noise = TYPICAL_NOISE if is_normal else 0.0
        drive = self.given_drive or Drive(frequency=DEFAULT_FREQUENCY, noise=noise)
        if drive.drift is not None and self.like and not self.like.cycle.is_loop:
            # Pulsed gates need not be the map's x and y, in number or in order.
            drive = replace(drive, drift=float(np.max(drive.drift)))
        return replace(drive, cotunnelling=is_normal)

    def own_gates(self, prepared: PreparedMap) -> Floats | None:
        """The electrons that each gate induces on its own island, in one unit of the picture."""
        gates = self.circuit.gates
        if not (self.like and gates.shape[1] >= 2 and np.diag(gates).min() > 0):
            return None
        return np.asarray(np.diag(gates) * prepared.half / elementary_charge)[prepared.order]

    def played(self, prepared: PreparedMap) -> Played | None:
        """None unless the similar scenario drives a cycle that has a width along x and y."""
        if not (self.like and self.given_drive and has_plane(self.like)):
            return None
        cycle = in_plane(self.like).cycle
        if not np.diff(cycle.bounding_box()).all():
            return None
        bias = prepared.rightwards * (self.bias or self.given_drive.bias)
        drive = reduce_drive(self.circuit, replace(self.given_drive, bias=bias))
        alpha, per_volt = np.array(self.circuit.reduced.alpha), np.diag(1 / prepared.half)
        return Played(cycle, per_volt[prepared.order], drive, alpha[prepared.order])
