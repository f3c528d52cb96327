"""The `progress` argument of the public functions: a callable, a bar, or nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from physics.base import checks
from physics.base.errors import ScenarioError
from physics.base.interrupt import Progress, unreported


@contextmanager
def reporting(progress: Progress | bool | None, title: str) -> Iterator[Progress]:
    """Turns a `progress` argument into a function to call with the share that is done.

    If it shows a bar, that is closed however the block ends.
    """
    if callable(progress):
        yield progress
    elif not isinstance(progress, bool | np.bool_ | None):
        raise ScenarioError(
            "progress must be True for a bar, or a function that takes the share done, but is "
            f"{checks.quote(progress)}."
        )
    elif progress:
        with _bar(title) as show:
            yield show
    else:
        yield unreported


@contextmanager
def _bar(title: str) -> Iterator[Progress]:
    # This is the bar of plain text, which notebooks show too. That of tqdm.auto needs ipywidgets
    # there, and warns without them.
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        # Otherwise tqdm leaves a thread behind, and a pool of processes cannot fork safely.
        monitor_interval = 0

    # With miniters=0 the clock runs on while the share stands still.
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with Bar(desc=title, total=100, bar_format=layout, miniters=0, smoothing=0) as bar:
        yield lambda share: bar.update(max(0, int(100 * share) - bar.n))
