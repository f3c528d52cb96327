"""The static site's backend and its build, as far as they need no browser."""

import asyncio
import time

import pytest

from islandpump.backend.browser import BrowserBackend
from islandpump.backend.runner import StoppedError
from islandpump.backend.settings import Settings
from islandpump.cli import main
from islandpump.site import packages
from physics import OutOfReachError
from physics.base import checkpoint
from tests.scenarios import ROOT


class FakeThread:
    def __init__(self, can_pause, is_wanted=False):
        self.pause, self.is_wanted = lambda seconds: can_pause, lambda: is_wanted


def backend(thread, time_limit=60):
    return BrowserBackend(thread.pause, thread.is_wanted, Settings(time_limit=time_limit))


def run(thread, steps, time_limit=60, **options):
    """A job of so many steps of 10 ms. Returns how often it was started."""
    starts = []

    def job():
        starts.append(None)
        for _ in range(steps):
            time.sleep(0.01)
            checkpoint()
        return len(starts)

    return asyncio.run(backend(thread, time_limit).run(job, **options))


@pytest.mark.parametrize("can_pause", [True, False])
def test_stale_work_stops(can_pause):
    with pytest.raises(StoppedError):
        run(FakeThread(can_pause, is_wanted=True), 10_000, stop=lambda seconds: seconds > 0.1)


def test_work_starts_again_for_a_message_only_where_it_cannot_pause_and_still_ends():
    assert run(FakeThread(can_pause=True, is_wanted=True), 10) == 1
    assert run(FakeThread(can_pause=False), 10) == 1
    assert run(FakeThread(can_pause=False, is_wanted=True), 10) > 1


def test_work_that_is_too_long_or_needs_a_missing_package_is_refused():
    with pytest.raises(OutOfReachError, match="longer than the page allows"):
        run(FakeThread(can_pause=True), 10_000, time_limit=0.05)
    with pytest.raises(OutOfReachError, match="installed version"):
        asyncio.run(backend(FakeThread(True)).run(__import__, "not_in_a_browser"))


def test_the_site_has_the_tested_versions_but_for_numpy():
    tested = (ROOT / "constraints.txt").read_text().split()
    assert [pin.split("=")[0] for pin in packages.WHEELS if pin not in tested] == ["numpy"]


def test_the_build_overwrites_no_other_site(tmp_path, capsys):
    (index := tmp_path / "index.html").write_text("My course")
    foreign = "belongs to another site"
    for output, words in ((tmp_path, foreign), (index, foreign), (index / "pump", "is a file")):
        assert main(["site", "-o", str(output)]) != 0
        assert words in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), index.read_text()) == ([index], "My course")
