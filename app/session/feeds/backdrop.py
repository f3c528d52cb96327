"""Keeps the picture current that lies under the cycle in place of the pumped charge."""

from dataclasses import dataclass, field
from typing import Any

from physics import MeasuredMap
from physics.base import Floats, Message, Notice, Weight

from ... import wire
from ...backend.layers import Layer, Look, layer_of, layer_values, measured_values
from ...charts.arrows import emissivity_arrows
from ...files.exports import MapGrid, pixel_grid
from ...notation.messages import page_notices
from ...views.backdrop import layer_picture, measured_picture, signal_of
from ...visit.measurement import MEASURED_LAYERS
from ...visit.stretch import Stretch
from .feed import SavedFeed, Wiring

_COARSE_GRACE = 0.3  # in seconds


@dataclass(frozen=True)
class _Measured:
    owner: str
    look: Look
    stretch: Stretch
    fit: int  # tells one fit's model from the next
    map: MeasuredMap = field(compare=False)
    model: Floats | None = field(compare=False)


@dataclass(frozen=True)
class _Model:
    owner: str
    layer: Layer


def _picture(layer: Layer, coarse: bool) -> tuple[wire.Shown, Floats]:
    values, notices = layer_values(layer, coarse)
    return layer_picture(layer, values, notices), values


def _layer_grid(layer: Layer) -> MapGrid:
    return pixel_grid(layer.view, layer.quantity, layer_values(layer, coarse=False)[0])


def _measured_grid(shown: _Measured) -> MapGrid:
    """At the file's own points, and without the colours' clipping."""
    measured, (name, unit) = shown.map, signal_of(shown.map, shown.look)
    x, y = (
        shown.stretch.of_box([axis, axis])[k] for k, axis in enumerate((measured.x, measured.y))
    )
    values = measured_values(measured, shown.look, shown.model)[1]
    # Each heading starts with a word of ours, so that no spreadsheet takes a name for a formula.
    headings = (
        f"x: {measured.names[0]} (V)",
        f"y: {measured.names[1]} (V)",
        f"{shown.look.layer}: {name}" + (f" ({unit})" if unit else ""),
    )
    return MapGrid(x, y, "signal", values, headings)


def picture_of(measured: MeasuredMap, look: Look, model: Floats | None) -> wire.PackedPicture:
    return measured_picture(measured, look, *measured_values(measured, look, model))


class BackdropFeed(SavedFeed[_Measured | _Model, _Measured | Layer | MapGrid]):
    """Each picture says whose it is, so the browser never shows it under other axes."""

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._holds_measurement = False

    def follow(self) -> None:
        visit, measurement, name = self._visit, self._visit.measurement, self._visit.layer
        if measurement and visit.outcome and name in MEASURED_LAYERS:
            model = None if name == "measurement" else measurement.model
            owner = f"{name} {measurement.token}"
            parts = visit.display.look, visit.outcome.stretch, id(model), measurement.map, model
            self.request(_Measured(owner, *parts))
        elif name != "charge":
            self.request(_Model(f"{name} {visit.openings}", layer_of(visit.scenario, name)))
        else:
            self.request(None)
            if self._holds_measurement:
                # The channel keeps its last message, and would not send an equal one again.
                self._holds_measurement = False
                self._post("backdrop", None)

    async def grid(self) -> MapGrid:
        shown = self.result("map")
        if isinstance(shown, MapGrid):
            return shown
        job = _layer_grid if isinstance(shown, Layer) else _measured_grid
        return await self._backend.run_once(job, shown)

    async def _work(self, request: _Measured | _Model) -> None:
        backend = self._backend
        if isinstance(request, _Measured):
            parts: tuple[Any, ...] = request.map, request.look, request.model
            picture = await backend.run_once(picture_of, *parts)
            if not self.superseded:
                picture["box"] = request.stretch.of_box(picture["box"]).tolist()
                self._show(request, picture, self._finish(request))
            return
        layer = request.layer
        if layer.name == "emissivity":
            # Its arrows lie over the pumped charge, so its own values wait for an export.
            parts = layer.scenario.device, layer.scenario.plane, layer.view
            arrows = await backend.run(emissivity_arrows, *parts, stop=self.abandon)
            self._show(request, {"arrows": arrows}, self._finish(layer))
            return
        if backend.cache.get(_picture, layer, False) is None:
            # A coarse picture may finish though the slider has moved on, or none would ever show.
            coarse, _ = await backend.run(
                _picture, layer, True, stop=lambda run: self.abandon(run - _COARSE_GRACE)
            )
            self._show(request, coarse, {})
            if not await self.settled():
                return
        fine, values = await backend.run(_picture, layer, False, stop=self.abandon)
        self._show(request, fine, self._finish(pixel_grid(layer.view, layer.quantity, values)))

    def _show(self, request: _Measured | _Model, picture: wire.Shown, done: wire.Finished) -> None:
        self._holds_measurement = isinstance(request, _Measured)
        self._post("backdrop", {**picture, **done, "owner": request.owner})

    def _fail(self, request: _Measured | _Model, message: Message) -> None:
        islands = 2 if isinstance(request, _Measured) else request.layer.scenario.device.islands
        notice = Notice("no_result", Weight.GRAVE, f"The map has no picture. {message.marked}")
        self._show(request, {"notices": page_notices([notice], islands)}, self._finish(None))
