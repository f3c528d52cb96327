from urllib.parse import urljoin

import pytest

from tests import harness
from tests.browser.visitor import JOB_SECONDS, Visitor


@pytest.fixture(scope="session")
def url():
    with harness.server("--time-limit", str(JOB_SECONDS)) as address:
        yield address


# While Playwright runs it owns the thread's event loop, which other modules' tests need.
@pytest.fixture(scope="module")
def browser():
    with harness.chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser, url):
    """Opens visitors. Each must end without a script error or a request to another origin."""
    visitors = []

    def visit(path="", origin=url, **options):
        visitors.append((Visitor(browser, origin + path, **options), origin))
        return visitors[-1][0]

    yield visit
    for visitor, origin in visitors:
        visitor.context.close()
        assert not visitor.errors
        own = origin, f"blob:{urljoin(origin, '/')}", "data:"
        assert [r for r in visitor.requests if not r.startswith(own)] == []


@pytest.fixture
def visitor(visit):
    return visit()
