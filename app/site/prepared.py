"""What the build works out in advance, so that a visitor's browser need not."""

import asyncio
import io
import itertools
import json
import pickle
from collections.abc import Callable, Mapping
from typing import Any

from physics import Scenario, from_json, to_json

from ..backend.backend import Backend
from ..backend.cache import shared_cache
from ..backend.settings import Settings
from ..charts.chart import Frame
from ..charts.frames import draw_frame
from ..lessons.lesson import Lesson
from ..session.session import Session

# A plot stands alone, or is the last or another of several strips. Only a lone one has an image.
FRAMES = (
    *(
        Frame(log, log_x, strip, last)
        for log, log_x, strip, last in itertools.product((False, True), repeat=4)
        if strip or last
    ),
    Frame(image=True, diverging=True),
    Frame(image=True, diverging=False),
)


class _ScenariosAsText(pickle.Pickler):
    """A scenario's cached arrays belong to this machine's NumPy, so the browser makes its own."""

    def reducer_override(self, value: Any) -> Any:
        return (from_json, (to_json(value),)) if isinstance(value, Scenario) else NotImplemented


def lessons_and_frames(lessons: Mapping[str, Lesson]) -> bytes:
    """For worker.py. Reading lessons needs Markdown and some physics, and frames need HoloViews."""
    content = io.BytesIO()
    _ScenariosAsText(content).dump((lessons, {frame: draw_frame(frame) for frame in FRAMES}))
    return content.getvalue()


async def opening_answers(lessons: Mapping[str, Lesson]) -> dict[str, Any]:
    """Each of a session's last messages, when the plain address has been opened."""
    answers: dict[str, Any] = {}

    def keep(name: str, text: Callable[[], str]) -> None:
        answers[name] = json.loads(text())

    backend = Backend(Settings(), guest_cache=shared_cache())
    session = Session(backend, keep, lessons)
    session.receive({"action": "hello", "id": 1})
    while others := asyncio.all_tasks() - {asyncio.current_task()}:
        await asyncio.wait(others)
    session.close()
    backend.close()
    return answers
