import pytest

from islandpump.backend.backend import Backend
from islandpump.backend.settings import Settings
from islandpump.session.feeds import feed


@pytest.fixture(scope="module")
def backend():
    backend = Backend(Settings())
    yield backend
    backend.close()


@pytest.fixture(scope="module")
def no_waiting():
    """Slow work starts at once, not after a moment of stillness."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(feed, "_STILL_SECONDS", 0)
        yield
