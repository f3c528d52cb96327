"""Keeps the picture current that lies under the cycle in place of the pumped charge."""

from collections.abc import Callable
from dataclasses import dataclass

from physics import Circuit, MeasuredMap, Plane, View
from physics.model.scenario import view_of

from ...backend.backend import Backend
from ...views.backdrop import measured_picture, model_picture
from ...visit.visit import Visit
from .feed import Feed, Post


@dataclass(frozen=True)
class _Measured:
    token: str
    map: MeasuredMap
    slope: str
    level: bool


@dataclass(frozen=True)
class _Model:
    openings: int
    circuit: Circuit
    plane: Plane
    view: View


class BackdropFeed(Feed[_Measured | _Model]):
    """Each picture says whose it is, so the browser never shows it under other axes."""

    def __init__(self, post: Post, backend: Backend, report: Callable[[str], None]) -> None:
        self._post, self._backend, self._report = post, backend, report
        self._holds_measurement = False
        super().__init__()

    def follow(self, visit: Visit) -> None:
        scenario, measurement, look = visit.scenario, visit.measurement, visit.look
        if measurement and visit.layer == "measurement":
            self.request(_Measured(measurement.token, measurement.map, look.slope, look.level))
        elif isinstance(scenario.device, Circuit) and visit.layer == "model":
            self.request(_Model(visit.openings, scenario.device, scenario.plane, view_of(scenario)))
        else:
            self.request(None)
            if self._holds_measurement:
                # The channel keeps its last message, and would not send an equal one again.
                self._holds_measurement = False
                self._post("backdrop", None)

    async def _work(self, request: _Measured | _Model) -> None:
        if isinstance(request, _Measured):
            arguments = request.map, request.slope, request.level
            picture = await self._backend.run_once(measured_picture, *arguments)
            owner = f"measurement {request.token}"
        elif await self.settled():
            parts = request.circuit, request.plane, request.view
            picture = await self._backend.run(model_picture, *parts, stop=self.abandon)
            owner = f"model {request.openings}"
        if not self.superseded:
            self._holds_measurement = isinstance(request, _Measured)
            self._post("backdrop", picture | {"owner": owner})

    def _fail(self, request: _Measured | _Model, message: str) -> None:
        self._post("backdrop", None)
        self._report(f"No picture: {message}")
