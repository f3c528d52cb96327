import pytest

from app.backend import Backend
from app.feeds import lane
from app.settings import Settings


@pytest.fixture(scope="module")
def backend():
    backend = Backend(Settings())
    yield backend
    backend.close()


@pytest.fixture(scope="module")
def no_waiting():
    """Slow work starts at once, not after a moment of stillness."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lane, "_STILL_SECONDS", 0)
        yield
