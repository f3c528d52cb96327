"""The command line, with watcher.js put into the page."""

import sys
from pathlib import Path

from islandpump.cli import main
from islandpump.web import page

if __name__ == "__main__":
    page._EARLY_SCRIPTS = (str(Path(__file__).with_name("watcher.js")), *page._EARLY_SCRIPTS)
    sys.exit(main())
