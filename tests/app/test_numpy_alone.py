"""A browser's Python has no SciPy, pandas or h5py, yet must run the lessons, Learn and Paper."""

import subprocess
import sys

import pytest

from tests.scenarios import ROOT

pytestmark = pytest.mark.slow

TOUR = """
import asyncio, sys

sys.modules.update(dict.fromkeys(["scipy", "pandas", "h5py"]))

from islandpump.backend.backend import Backend
from islandpump.backend.cache import Cache
from islandpump.backend.settings import Settings
from islandpump.lessons.reader import load_lessons
from islandpump.session.feeds import feed
from islandpump.tabs import SCREENS
from tests.app.local import LocalVisitor

feed._STILL_SECONDS = 0


async def tour():
    lessons = load_lessons()
    visitor = LocalVisitor(Backend(Settings(), guest_cache=Cache(10**8)), lessons)
    visitor.with_short_sweeps()

    async def send(action, **request):
        page, charge, tab = await visitor.send(action=action, **request)
        assert "error" not in page["reply"], page["reply"]
        return page

    for name, lesson in lessons.items():
        await send("lesson", name=name)
        for tab in lesson.tabs:
            await send("tab", name=tab)
    await send("leave")
    for screen in ("learn", "paper"):
        await send("preset", name="two-islands")
        await send("screen", name=screen)
        for tab in SCREENS[screen]:
            await send("tab", name=tab.name)
            if tab.draw:
                assert (await send("csv"))["reply"]["text"]
    await send("tab", name="cycle")
    await send("preset", name="three-islands")
    # This has so many states that the installed version would turn to LAPACK.
    await send("control", key="charging_11", value=10.1)
    await send("preset", name="circuit")
    await send("control", key="noise", value=1e-3)
    await send("preset", name="five-junctions")
    print("done")


asyncio.run(tour())
"""


def test_the_lessons_and_the_first_two_views_need_only_numpy():
    result = subprocess.run(
        [sys.executable, "-c", TOUR], cwd=ROOT, capture_output=True, text=True, timeout=300
    )
    assert result.stdout == "done\n", result.stderr
