"""Keeps a visitor's map current: a quick picture first, then the full one."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

from app import jobs
from app.backend import Backend, StoppedError
from app.channel import Schedule
from app.lane import Lane
from app.views.map_plot import MapPlot
from physics import Device, Plane, View

_COARSEST = 32
# In seconds: the time for a first picture, and the stillness after which slow work starts.
_QUICK = 0.035
_SETTLE = 0.15


@dataclass(frozen=True)
class MapRequest:
    device: Device
    plane: Plane
    view: View
    field: int


class MapFeed:
    def __init__(
        self, plot: MapPlot, backend: Backend, schedule: Schedule, report: Callable[[str], None]
    ) -> None:
        self._plot, self._backend, self._schedule, self._report = plot, backend, schedule, report
        self._quick_size = jobs.MAP_SIZE
        self.lane = Lane(self._work, self._fail)

    async def _work(self, request: MapRequest) -> None:
        lane, backend, field = self.lane, self._backend, request.field
        parts = request.device, request.plane
        quick = backend.cached(jobs.density_map, *parts, request.view, jobs.MAP_SIZE)
        first = quick or await self._quick_map(request)
        # A coarse grid cannot resolve a fine honeycomb that the full one can.
        if first.resolved:
            self._schedule(lambda: self._plot.show(first, field))
        if len(first.density) < jobs.MAP_SIZE:
            if first.resolved and not await self._settled():
                return
            full = await backend.run(
                jobs.density_map, *parts, request.view, jobs.MAP_SIZE, stop=lane.abandon
            )
            self._schedule(lambda: self._plot.show(full, field))
        if await self._settled():
            wide = jobs.surroundings(request.view)
            outer = await backend.run(
                jobs.density_map, *parts, wide, jobs.MAP_SIZE, stop=lambda _: lane.superseded
            )
            self._schedule(lambda: self._plot.show_surroundings(outer, field))

    async def _quick_map(self, request: MapRequest) -> jobs.DensityMap:
        """The finest map that comes at once. The size that worked is tried first next time."""
        while True:
            size, spent = self._quick_size, 0.0

            def stop(seconds: float, last: bool = size == _COARSEST) -> bool:
                nonlocal spent
                spent = seconds
                return self.lane.abandon(seconds / 4) if last else seconds > _QUICK

            try:
                result = await self._backend.run(
                    jobs.density_map, request.device, request.plane, request.view, size, stop=stop
                )
            except StoppedError:
                if size == _COARSEST:
                    raise
                self._quick_size = max(_COARSEST, size // (4 if size == jobs.MAP_SIZE else 2))
                continue
            if spent < _QUICK / 5:
                self._quick_size = min(jobs.MAP_SIZE, size * 2)
            return result

    async def _settled(self) -> bool:
        for _ in range(15):
            if self.lane.superseded:
                return False
            await asyncio.sleep(_SETTLE / 15)
        return not self.lane.superseded

    def _fail(self, request: MapRequest, message: str) -> None:
        self._schedule(lambda: self._plot.show(None, request.field))
        self._report(f"No map: {message}")
