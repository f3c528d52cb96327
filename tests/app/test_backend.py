import asyncio
import itertools
import threading

import numpy as np
import pytest

from app import jobs
from app.backend import Backend
from app.feeds.lane import Lane
from app.long_jobs import StoppedError
from physics import ScenarioError, View
from physics.interrupt import checkpoint
from tests.scenarios import GAPS, honeycomb

VIEW = View((-10, 10), (-10, 10))


def density_map(backend, mutual):
    return asyncio.run(backend.run(jobs.density_map, honeycomb(30, mutual), GAPS, VIEW, 128))


def endless():
    for _ in itertools.count():
        checkpoint()


def test_equal_requests_share_a_result_and_different_ones_do_not():
    backend = Backend()
    # Python gives −1 and −2 the same hash.
    first, other = density_map(backend, -1), density_map(backend, -2)
    assert density_map(backend, -1) is first
    assert not np.array_equal(first.density, other.density)


def test_the_cache_stays_within_its_bytes():
    backend = Backend(cache_bytes=300_000)
    maps = [density_map(backend, mutual) for mutual in range(10)]
    assert 3 * maps[0].density.nbytes < backend.cached_bytes <= 300_000
    assert density_map(backend, 9) is maps[9]
    assert density_map(backend, 0) is not maps[0]


def test_a_job_stops_on_request_and_at_the_time_limit():
    backend = Backend(time_limit=0.2)
    with pytest.raises(StoppedError):
        asyncio.run(backend.run(endless, stop=lambda seconds: True))
    with pytest.raises(ScenarioError, match="longer than the page allows"):
        asyncio.run(backend.run(endless))
    backend.close()


def test_a_lane_skips_to_the_latest_request():
    done, release = [], threading.Event()

    async def work(request):
        await asyncio.to_thread(release.wait)
        done.append(request)

    async def sweep():
        lane = Lane(work, pytest.fail)
        for request in range(50):
            lane.request(request)
            await asyncio.sleep(0)
        release.set()
        await lane._task

    asyncio.run(sweep())
    assert done == [0, 49]
