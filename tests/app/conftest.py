import pytest

from app.backend import Backend
from app.settings import Settings


@pytest.fixture(scope="module")
def backend():
    backend = Backend(Settings())
    yield backend
    backend.close()
