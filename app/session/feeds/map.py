"""Keeps a visitor's map current: a quick picture first, then the full one."""

import asyncio
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from physics import Circuit, Device, Plane, ScenarioError, View
from physics.adiabatic.mean_density import effort
from physics.model.pump import pump_of

from ... import wire
from ...backend import jobs
from ...files.exports import MapGrid, pixel_grid
from ...views.map_table import map_table
from .feed import SavedFeed, Wiring

_COARSER = (128, 96, 64, 48, 32, 24)
_COARSEST = 16
_QUICK_SECONDS = 0.006
_MOVING_SECONDS = 0.3


@dataclass(frozen=True)
class MapRequest:
    device: Device | Circuit
    plane: Plane
    view: View
    pump_revision: int


def _table(*arguments: Any) -> wire.PackedMap:
    return map_table(jobs.density_map(*arguments))


class MapFeed(SavedFeed[MapRequest, MapRequest]):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._first_picture = asyncio.Event()
        self._first_picture.set()
        self._last_start = -math.inf
        self.moving = False  # whether requests follow each other as from a moving slider

    async def first_picture(self) -> None:
        """Wait for a picture that is under way. Two jobs at once would slow each other down."""
        await asyncio.sleep(0)
        await self._first_picture.wait()

    async def grid(self) -> MapGrid:
        """The page's table is rounded for the network, so the same map is computed again."""
        request = self.result("map")
        parts = request.device, request.plane, request.view, jobs.MAP_SIZE, False
        result = await self._backend.run_once(jobs.density_map, *parts)
        if not result.resolved:
            raise ScenarioError("The charge states are finer than the map's pixels. Zoom in first.")
        return pixel_grid(result.view, "density", result.density)

    async def _work(self, request: MapRequest) -> None:
        backend = self._backend
        parts = request.device, request.plane
        now = time.monotonic()
        self.moving, self._last_start = now - self._last_start < _MOVING_SECONDS, now
        quick = backend.cache.get(_table, *parts, request.view, jobs.MAP_SIZE)
        self._first_picture.clear()
        try:
            first = quick or await self._quick_map(request)
        finally:
            # Left a moment longer, so that the picture is sent before other work starts.
            asyncio.get_running_loop().call_later(0.004, self._first_picture.set)
        coarse = first["size"] < jobs.MAP_SIZE
        # A coarse grid cannot resolve a fine honeycomb that the full one can.
        if first["resolved"]:
            done = {} if coarse else self._finish(request)
            self._post("map", {**first, **done, "pumpRevision": request.pump_revision})
            if coarse and not await self.settled():
                return
        if coarse:
            full = await backend.run(_table, *parts, request.view, jobs.MAP_SIZE, stop=self.abandon)
            done = self._finish(request)
            self._post("map", {**full, **done, "pumpRevision": request.pump_revision})
        if await self.server_idle():
            # Without this table the server follows a drag beyond the map, which itself is good.
            with suppress(ScenarioError):
                wide = jobs.surroundings(request.view)
                outer = await backend.run(
                    _table, *parts, wide, jobs.MAP_SIZE, False, stop=lambda _: self.superseded
                )
                self._post("surroundings", {**outer, "pumpRevision": request.pump_revision})

    async def _quick_map(self, request: MapRequest) -> wire.PackedMap:
        """The finest map that comes at once."""
        device, plane, view = request.device, request.plane, request.view
        pump = pump_of(device, plane)
        if pump.bias.varies:
            # It holds only the diamonds' edges. Their colours come from the feed of the backdrop.
            return await self._backend.run(_table, device, plane, view, jobs.MAP_SIZE)
        # In motion nobody sees the finest pixels, and a quarter of them is sent and painted sooner.
        sizes = _COARSER if self.moving else (jobs.MAP_SIZE, *_COARSER)
        size = next((n for n in sizes if effort(pump, view, n) < _QUICK_SECONDS), _COARSEST)
        return await self._backend.run(_table, device, plane, view, size, stop=self.abandon)

    def _fail(self, request: MapRequest, message: str) -> None:
        self._post("map", None)
        if self._latest:
            self._changed({"error": f"No map: {message}"})
