"""Takes the README's picture: python -m tests.browser.screenshot OUT.png"""

import sys

from tests import harness
from tests.browser.visitor import Visitor

if __name__ == "__main__":
    with harness.server() as url, harness.chromium() as browser:
        visitor = Visitor(browser, url)
        visitor.page.wait_for_timeout(500)
        visitor.page.screenshot(path=sys.argv[1])
