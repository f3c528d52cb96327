"""Makes sure that the tests have a Chromium: the system's, Debian's package, or Playwright's."""

import os
import shutil
import subprocess
import sys

from tests.harness import system_chromium

if __name__ == "__main__":
    if not system_chromium() and shutil.which("apt-get") and os.geteuid() == 0:
        # Ubuntu has no such package; Playwright's own build serves there.
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        subprocess.run(
            ["apt-get", "install", "-y", "-qq", "chromium", "fonts-dejavu-core"],
            env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"},
            check=False,
        )
    if not system_chromium():
        install = [sys.executable, "-m", "playwright", "install", "--with-deps", "chromium"]
        subprocess.run(install, check=True)
