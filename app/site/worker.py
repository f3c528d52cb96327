"""Runs in the visitor's browser, under Pyodide. assets/js/site/worker.js starts it."""

import asyncio
import gc
import json
import pickle
from collections.abc import Callable
from importlib import import_module

from ..backend.browser import BrowserBackend
from ..backend.settings import Settings
from ..charts.drawing import DRAWN_FRAMES
from ..content.resources import ASSETS
from ..session.session import Session

# The lessons and the plots' frames, which the build has made ready (prepared.py).
PREPARED = "prepared.pickle"


async def start(
    post: Callable[[str, str], None], show_life: Callable[[], None], is_wanted: Callable[[], bool]
) -> Callable[[str], None]:
    """Returns the function that takes the page's requests. `post` takes each named answer."""
    ffi = import_module("pyodide.ffi")

    def pause(seconds: float) -> bool:
        show_life()
        if not ffi.can_run_sync():
            return False
        ffi.run_sync(asyncio.sleep(seconds))
        return True

    lessons, frames = pickle.loads((ASSETS / PREPARED).read_bytes())
    DRAWN_FRAMES.update(frames)
    backend = BrowserBackend(pause, is_wanted, Settings())
    session = Session(backend, lambda name, text: post(name, text()), lessons)
    # A full collection would walk every imported module, and stall a slider while it does.
    gc.freeze()
    return lambda request: session.receive(json.loads(request))
