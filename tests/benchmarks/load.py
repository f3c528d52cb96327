"""A class on loopback: each visitor moves a slider or releases a drag every two seconds.

An answer is the new page, the exact charge and, after a slider, the new map. Linux only.
The names of some of the `PARTS` may be given as arguments, to run only those.
"""

import asyncio
import itertools
import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

from islandpump.web.connections import raise_file_limit
from tests import harness
from tests.wire import WireVisitor, idle_connections

INTERVAL = 2.0
LONG_PUMPS = ("circuit", "five-junctions", "seven-junctions")


def megabytes(pid):
    """The server's resident memory, with that of its worker processes."""
    folder = Path(f"/proc/{pid}")
    children = [c for task in folder.glob("task/*/children") for c in task.read_text().split()]
    return int((folder / "statm").read_text().split()[1]) * 4096 / 1e6 + sum(
        map(megabytes, children)
    )


def open_files(pid):
    return len(list(Path(f"/proc/{pid}/fd").iterdir()))


async def arrive(url):
    """Like a browser, a visitor keeps the connections that loaded the page."""
    visitor = WireVisitor()
    visitor.idle = await idle_connections(url)
    return await visitor.open(url)


async def act(visitor, rng, turns):
    times = []
    await asyncio.sleep(rng.uniform(0, INTERVAL))
    for _ in range(turns):
        start = time.perf_counter()
        sketch = visitor.seen["page"]["sketch"] | {"center": rng.uniform(-4, 4, 2).tolist()}
        slider = {"action": "control", "key": "alpha_1", "value": rng.uniform(0.002, 0.02)}
        try:
            await visitor.ask(
                **(slider if rng.random() < 0.5 else {"action": "sketch", "sketch": sketch})
            )
            times.append(time.perf_counter() - start)
        except TimeoutError:
            times.append(np.inf)
        await asyncio.sleep(max(0, start + INTERVAL - time.perf_counter()))
    return times


async def measure(name, visitors, pid):
    turns = min(20, 900 // len(visitors))
    rng = np.random.default_rng(len(name) + len(visitors))
    before = sum(visitor.received for visitor in visitors)
    times = np.ravel(
        await asyncio.gather(*(act(visitor, rng.spawn(1)[0], turns) for visitor in visitors))
    )
    median, p95 = 1e3 * np.percentile(times, [50, 95], method="higher")
    lost = np.isinf(times).sum()
    sent = (sum(visitor.received for visitor in visitors) - before) / len(times) / 1e3
    figures = f"{lost} lost; {sent:.0f} kB an answer; {megabytes(pid):.0f} MB"
    figures += f"; {open_files(pid)} open files"
    print(f"{name:40}{median:6.0f} ms, p95 {p95:5.0f}; {figures}", flush=True)


async def keep_optimising(visitor):
    await visitor.ask(action="preset", name="circuit")
    for bias in range(1, 50):
        await visitor.ask(action="control", key="bias", value=bias / 10)
        await visitor.send(action="optimise")
        await visitor.until(lambda: visitor.seen.get("optimiser", {}).get("running"))
        await visitor.until(lambda: not visitor.seen["optimiser"].get("running"))


async def keep_tuning(visitor, preset):
    """A lab member who changes the frequency as soon as the last error has come."""
    await visitor.send(action="preset", name=preset)
    for step in itertools.count():
        page = await visitor.send(action="control", key="frequency", value=4 + step / 100)
        await driven_result(visitor, page)
        visitor.results += 1


async def driven_result(visitor, page, seconds=60):
    await visitor.until(
        lambda: (
            visitor.seen.get("charge", {}).get("revision") == page["revision"]
            and "figures" in visitor.seen["charge"].get("driven", {})
        ),
        seconds,
    )


async def turnstile_beside(url, pid, title, *, preset="circuit", count=20, **request):
    """How long the turnstile preset takes, just after others have each sent the request."""
    crowd = [await WireVisitor().open(url) for _ in range(count)]
    for number, visitor in enumerate(crowd):
        await visitor.send(action="preset", name=preset)
        # No two of them may share a result.
        page = await visitor.send(action="control", key="bias", value=1 + number / 10)
        await driven_result(visitor, page)
    newcomer = await WireVisitor().open(url)
    await asyncio.gather(*(visitor.send(**request) for visitor in crowd))
    await asyncio.sleep(1)
    start = time.perf_counter()
    await driven_result(newcomer, await newcomer.send(action="preset", name="turnstile"), 300)
    figures = f"{megabytes(pid):.0f} MB; load average {os.getloadavg()[0]:.1f}"
    print(f"the turnstile, {title:25}{time.perf_counter() - start:6.1f} s; {figures}", flush=True)
    for visitor in (*crowd, newcomer):
        visitor.close()


async def beside_long_pumps(url, pid):
    visitors = [await arrive(url) for _ in range(30)]
    experts = {name: await WireVisitor().open(url) for name in LONG_PUMPS}
    tasks = []
    for name, expert in experts.items():
        expert.results = 0
        tasks.append(asyncio.create_task(keep_tuning(expert, name)))
    await measure("30, beside 3, 5 and 7 junctions", visitors, pid)
    print("  whose errors came", ", ".join(str(e.results) for e in experts.values()), "times")
    for task, expert in zip(tasks, experts.values(), strict=True):
        assert task.cancel(), task.exception()
        expert.close()
    for visitor in visitors:
        visitor.close()


async def sweep_a_slider(visitor):
    for value in np.geomspace(0.0011, 0.05, 300):
        await visitor.send(action="control", key="alpha_0", value=value)
    start = time.perf_counter()
    await visitor.ask(action="hello")
    print(f"after 300 slider values, caught up in {1e3 * (time.perf_counter() - start):.0f} ms")


async def run(url, pid):
    (await WireVisitor().open(url)).close()
    print(f"at the start: {megabytes(pid):.0f} MB")
    start = time.perf_counter()
    visitors = await asyncio.gather(*(arrive(url) for _ in range(30)))
    print(f"30 arrive at once: all have a map and a charge in {time.perf_counter() - start:.1f} s")
    await measure("30 visitors", visitors, pid)
    expert = await WireVisitor().open(url)
    search = asyncio.create_task(keep_optimising(expert))
    await measure("30, while one runs the optimiser", visitors, pid)
    search.cancel()
    expert.close()
    await sweep_a_slider(visitors[0])
    visitors += [await arrive(url) for _ in range(270)]
    print(f"300 have arrived: {open_files(pid)} open files")
    for active in (30, 60, 90, 120, 150, 300):
        await measure(f"300 sessions, {active} of them active", visitors[:active], pid)
    for visitor in visitors:
        visitor.close()
    await asyncio.sleep(60)
    print(f"a minute after all have left: {megabytes(pid):.0f} MB")


PARTS = {
    "class": run,
    "long-pumps": beside_long_pumps,
    "alone": partial(turnstile_beside, title="alone", count=0),
    "optimisers": partial(turnstile_beside, title="while 20 optimise", action="optimise"),
    "sweeps": partial(
        turnstile_beside,
        title="while 20 sweep",
        preset="five-junctions",
        action="tab",
        name="frequency",
    ),
    "maps": partial(
        turnstile_beside,
        title="while 20 map a current",
        action="option",
        tab="map",
        name="layer",
        value="pumped",
    ),
}

if __name__ == "__main__":
    raise_file_limit()
    # A server for each, or one part's workers and cached results would count in the next.
    for part in sys.argv[1:] or PARTS:
        with harness.host_share(), harness.server_process() as (address, process):
            asyncio.run(PARTS[part](address, process.pid))
