"""Keeps a visitor's map current: a quick picture first, then the full one."""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from app import jobs
from app.backend import Backend
from app.channel import Schedule
from app.feeds.lane import Lane
from app.views.map_plot import MapPlot
from physics import Circuit, Device, Plane, View
from physics.mean_density import effort
from physics.pump import pump_of

_COARSEST = 16
_QUICK_SECONDS = 0.006
_MOVING_SECONDS = 0.3


@dataclass(frozen=True)
class MapRequest:
    device: Device | Circuit
    plane: Plane
    view: View
    field: int


class MapFeed:
    def __init__(
        self, plot: MapPlot, backend: Backend, schedule: Schedule, report: Callable[[str], None]
    ) -> None:
        self._plot, self._backend, self._schedule, self._report = plot, backend, schedule, report
        self.lane = Lane(self._work, self._fail)
        self._first_picture = asyncio.Event()
        self._last_start = -math.inf
        self.moving = False  # whether requests follow each other as from a moving slider

    async def first_picture(self) -> None:
        """Wait for a picture that is under way. Two jobs at once would slow each other down."""
        await asyncio.sleep(0)
        await self._first_picture.wait()

    async def _work(self, request: MapRequest) -> None:
        lane, backend, field = self.lane, self._backend, request.field
        parts = request.device, request.plane
        now = time.monotonic()
        self.moving, self._last_start = now - self._last_start < _MOVING_SECONDS, now
        quick = backend.cached(jobs.density_map, *parts, request.view, jobs.MAP_SIZE)
        self._first_picture.clear()
        try:
            first = quick or await self._quick_map(request)
        finally:
            # Left a moment longer, so that the picture is sent before other work starts.
            asyncio.get_running_loop().call_later(0.004, self._first_picture.set)
        # A coarse grid cannot resolve a fine honeycomb that the full one can.
        if first.resolved:
            self._schedule(lambda: self._plot.show(first, field))
        if len(first.density) < jobs.MAP_SIZE:
            if first.resolved and not await lane.settled():
                return
            full = await backend.run(
                jobs.density_map, *parts, request.view, jobs.MAP_SIZE, stop=lane.abandon
            )
            self._schedule(lambda: self._plot.show(full, field))
        if await lane.settled():
            wide = jobs.surroundings(request.view)
            outer = await backend.run(
                jobs.density_map, *parts, wide, jobs.MAP_SIZE, stop=lambda _: lane.superseded
            )
            self._schedule(lambda: self._plot.show_surroundings(outer, field))

    async def _quick_map(self, request: MapRequest) -> jobs.DensityMap:
        """The finest map that comes at once."""
        pump = pump_of(request.device, request.plane)
        # In motion nobody sees the finest pixels, and a quarter of them is sent and painted sooner.
        sizes = (jobs.MAP_SIZE, 128, 96, 64, 48, 32, 24)[self.moving :]
        size = next((n for n in sizes if effort(pump, request.view, n) < _QUICK_SECONDS), _COARSEST)
        return await self._backend.run(
            jobs.density_map,
            request.device,
            request.plane,
            request.view,
            size,
            stop=self.lane.abandon,
        )

    def _fail(self, request: MapRequest, message: str) -> None:
        self._schedule(lambda: self._plot.show(None, request.field))
        self._report(f"No map: {message}")
