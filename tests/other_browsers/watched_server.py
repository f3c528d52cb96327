"""The command line, with watcher.js put into the page."""

import os
import sys
from pathlib import Path

from islandpump.cli import main
from islandpump.web import page

if __name__ == "__main__":
    watcher = os.path.relpath(Path(__file__).with_name("watcher"), page.ASSETS / "js" / "early")
    page._EARLY_SCRIPTS = (watcher, *page._EARLY_SCRIPTS)
    sys.exit(main())
