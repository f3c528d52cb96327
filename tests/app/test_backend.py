import asyncio
import itertools
import os
import signal
import threading
import time
from contextlib import closing

import numpy as np
import pytest

from islandpump.backend import jobs
from islandpump.backend.backend import Backend
from islandpump.backend.cache import Cache
from islandpump.backend.runner import BusyError, Job, StoppedError
from islandpump.backend.settings import Settings
from islandpump.session.feeds.feed import Feed, Wiring
from physics import ScenarioError, View
from physics.base.interrupt import checkpoint
from tests.scenarios import GAPS, honeycomb

VIEW = View((-10, 10), (-10, 10))


def density_map(backend, mutual):
    return asyncio.run(backend.run(jobs.density_map, honeycomb(30, mutual), GAPS, VIEW, 128))


def endless():
    for _ in itertools.count():
        checkpoint()


def process_id(*labels, progress=None):
    return os.getpid()


def slow_process_id(label):
    time.sleep(0.05)
    return os.getpid()


def priority():
    return os.nice(0)


def priority_after_a_step(label):
    """The step is too long for a crowd, but not for a quiet server."""
    checkpoint(0.1)
    return priority()


def priority_after_a_long_step():
    """The step is too long for a quick job, but not for a trial."""
    checkpoint(1)
    return priority()


def reporting(progress):
    while True:
        progress(0.5)


def dying(progress):
    os._exit(1)


def dying_once(mark, progress):
    if not mark.exists():
        mark.touch()
        os._exit(1)
    return "done"


def stuck(progress):
    time.sleep(600)


def counted(log, progress):
    with log.open("a") as file:
        file.write("x")
    for _ in range(50):
        progress(0.5)
        time.sleep(0.01)
    return "done"


def long_job(function, *arguments):
    return Job(function, arguments, progress=lambda share: None)


def test_equal_requests_share_a_result_and_different_ones_do_not(backend):
    # Python gives −1 and −2 the same hash.
    first, other = density_map(backend, -1), density_map(backend, -2)
    assert density_map(backend, -1) is first
    assert not np.array_equal(first.density, other.density)


def test_the_cache_stays_within_its_bytes():
    with closing(Backend(Settings(cache_mb=1))) as backend:
        maps = [density_map(backend, mutual) for mutual in range(10)]
        kept = [
            backend.cache.get(jobs.density_map, honeycomb(30, mutual), GAPS, VIEW, 128) is result
            for mutual, result in enumerate(maps)
        ]
        assert kept == sorted(kept)
        assert 0.7e6 < sum(kept) * maps[0].density.nbytes <= 1e6
        too_large = asyncio.run(backend.run(np.zeros, 200_000))
        assert (len(too_large), density_map(backend, 9) is maps[9]) == (200_000, True)


@pytest.mark.slow
def test_a_job_stops_on_request_and_at_the_time_limit():
    with closing(Backend(Settings(time_limit=1))) as backend:
        with pytest.raises(StoppedError):
            asyncio.run(backend.run(endless, stop=lambda seconds: True))
        with pytest.raises(ScenarioError, match="longer than the page allows"):
            asyncio.run(backend.run(endless))


@pytest.mark.slow
def test_long_work_runs_in_another_process_reports_and_can_be_cancelled(backend):
    seen = []
    with pytest.raises(StoppedError):
        asyncio.run(backend.run_long(Job(reporting, (), lambda _: 0.5 in seen, seen.append)))
    assert asyncio.run(backend.run_long(long_job(process_id))) != os.getpid()


@pytest.mark.slow
def test_a_dead_worker_is_replaced_and_its_job_gets_one_more_try(backend, tmp_path):
    assert asyncio.run(backend.run_long(long_job(dying_once, tmp_path / "mark"))) == "done"
    with pytest.raises(ScenarioError, match="ended early"):
        asyncio.run(backend.run_long(long_job(dying)))
    assert asyncio.run(backend.run_long(long_job(process_id, "after"))) != os.getpid()


@pytest.mark.slow
def test_a_worker_that_ignores_the_time_limit_is_ended(monkeypatch):
    monkeypatch.setattr("islandpump.backend.workers._GRACE_SECONDS", 0.2)
    with closing(Backend(Settings(workers=1, time_limit=1))) as backend:
        with pytest.raises(ScenarioError, match="longer than the page allows"):
            asyncio.run(backend.run_long(long_job(stuck)))
        assert asyncio.run(backend.run_long(long_job(process_id))) != os.getpid()


def test_a_class_that_asks_for_one_sweep_does_not_wait_for_thirty(backend, tmp_path):
    async def ask():
        asks = (backend.run_long(long_job(counted, tmp_path / "log")) for _ in range(30))
        return await asyncio.gather(*asks)

    assert asyncio.run(ask()) == ["done"] * 30
    assert len((tmp_path / "log").read_text()) < 10


def held(gate, progress):
    """Goes on for as long as the test wants, and uses hardly any CPU time."""
    while not gate.exists():
        progress(0.5)
        time.sleep(0.01)
    return gate.name


def held_after_a_long_step(gate, progress):
    checkpoint(60)
    return held(gate, progress)


@pytest.fixture(params=["processes", "threads"])
def one_worker(request):
    guest_cache = Cache(10**6) if request.param == "threads" else None
    with closing(Backend(Settings(workers=1), guest_cache=guest_cache)) as backend:
        yield backend


async def queued(backend, function, gates, **options):
    """A task for each gate's job, in that order, once the first job is running."""
    shares = []
    jobs = (Job(function, (gate,), progress=shares.append, **options) for gate in gates)
    tasks = [asyncio.create_task(backend.run_long(job)) for job in jobs]
    while 0.5 not in shares:
        await asyncio.sleep(0.01)
    return tasks


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "known"), [(held, True), (held, False), (held_after_a_long_step, False)]
)
def test_a_short_job_overtakes_long_ones_which_then_end_in_their_order(
    one_worker, tmp_path, function, known
):
    """No long job can end before the short ones have, so a wrong order would never finish."""
    gates = [tmp_path / str(number) for number in range(8)]

    async def visit():
        tasks = await queued(one_worker, function, gates, known_to_be_long=known)
        await one_worker.run_long(long_job(process_id))
        await one_worker.run(priority_after_a_long_step)
        assert not any(task.done() for task in tasks)
        for gate, task in zip(gates, tasks, strict=True):
            gate.touch()
            assert await task == gate.name

    asyncio.run(asyncio.wait_for(visit(), 100))


def test_later_pieces_of_older_sweeps_do_not_pass_a_newcomer(tmp_path):
    long, first, *later = (tmp_path / str(number) for number in range(5))

    async def visit(backend):
        tasks = await queued(backend, held, [long], known_to_be_long=True)
        asked = time.monotonic()
        tasks += await queued(backend, held, [first], asked=asked)
        newcomer = asyncio.create_task(backend.run_long(Job(process_id, (), asked=asked + 1)))
        pieces = (Job(held, (gate,), progress=bool, asked=asked) for gate in later)
        tasks += [asyncio.create_task(backend.run_long(piece)) for piece in pieces]
        await asyncio.sleep(0)
        first.touch()
        assert await newcomer == os.getpid()
        for gate in (long, *later):
            gate.touch()
        await asyncio.gather(*tasks)

    with closing(Backend(Settings(workers=1), guest_cache=Cache(10**6))) as backend:
        asyncio.run(asyncio.wait_for(visit(backend), 20))


@pytest.mark.slow
def test_a_long_job_is_not_starved_by_newer_ones(one_worker, tmp_path):
    first, second, *newer = (tmp_path / str(number) for number in range(8))

    async def visit():
        tasks = await queued(one_worker, held, [first, second], known_to_be_long=True)
        others = await queued(one_worker, held, newer)
        first.touch()
        second.touch()
        assert await asyncio.gather(*tasks) == [first.name, second.name]
        assert all(task.cancel() for task in others)

    asyncio.run(asyncio.wait_for(visit(), 100))


@pytest.mark.slow
def test_a_queue_full_of_long_jobs_still_takes_a_short_one(one_worker, tmp_path):
    async def visit():
        gates = [tmp_path / str(number) for number in range(64)]
        tasks = await queued(one_worker, held, gates, known_to_be_long=True)
        with pytest.raises(BusyError):
            await one_worker.run_long(Job(process_id, ("one more",), known_to_be_long=True))
        await one_worker.run_long(long_job(process_id))
        assert all(task.cancel() for task in tasks)

    asyncio.run(asyncio.wait_for(visit(), 100))


@pytest.mark.slow
def test_queued_quick_jobs_spread_to_another_process_and_survive_its_death(monkeypatch):
    monkeypatch.setattr("islandpump.backend.quick_jobs.usable_cores", lambda: 2)
    labels = itertools.count()

    async def other_process(backend):
        for _ in range(600):
            asks = (backend.run(slow_process_id, next(labels)) for _ in range(6))
            if others := set(await asyncio.gather(*asks)) - {os.getpid()}:
                return others.pop()
        return pytest.fail("every job stayed in this process")

    with closing(Backend(Settings())) as backend:
        first = asyncio.run(other_process(backend))
        os.kill(first, signal.SIGKILL)
        assert asyncio.run(other_process(backend)) != first


@pytest.mark.slow
def test_in_a_crowd_a_slow_job_gives_way_but_never_waits_for_a_sweep(monkeypatch):
    monkeypatch.setattr("islandpump.backend.quick_jobs.usable_cores", lambda: 2)

    async def visit(backend):
        assert await backend.run(priority_after_a_step, "alone") == priority()
        await asyncio.gather(*(backend.run(slow_process_id, label) for label in range(6)))
        assert await backend.run(priority_after_a_step, "in a crowd") > priority()
        sweep = asyncio.create_task(backend.run_long(long_job(reporting)))
        await asyncio.sleep(0)
        assert await backend.run(priority_after_a_step, "beside a sweep") > priority()
        second = asyncio.create_task(backend.run_long(long_job(reporting)))
        await asyncio.sleep(0)
        assert await backend.run(priority_after_a_step, "with no worker free") == priority()
        assert sweep.cancel()
        assert second.cancel()

    with closing(Backend(Settings(workers=1))) as backend:
        asyncio.run(asyncio.wait_for(visit(backend), 60))


def test_a_feed_skips_to_the_latest_request():
    done, release = [], threading.Event()

    class Recorder(Feed):
        async def _work(self, request):
            await asyncio.to_thread(release.wait)
            done.append(request)

        def _fail(self, request, message):
            pytest.fail(message)

    async def sweep():
        feed = Recorder(Wiring(None, None, None, None))
        for request in range(50):
            feed.request(request)
            await asyncio.sleep(0)
        release.set()
        await feed._task

    asyncio.run(sweep())
    assert done == [0, 49]
