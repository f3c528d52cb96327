"""Installs what the tests need besides Python packages: Chromium and nginx."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.harness import nginx, system_chromium


def apt(*packages):
    """On Debian or Ubuntu; elsewhere nothing happens."""
    if not shutil.which("apt-get"):
        return
    command = ["sudo"] * (os.geteuid() != 0) + ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    subprocess.run([*command, "update", "-qq"], check=False)
    subprocess.run([*command, "install", "-y", "-qq", *packages], check=False)


if __name__ == "__main__":
    # Ubuntu's package is a snap, which Playwright cannot drive; its own build serves there.
    if not system_chromium() and Path("/etc/debian_version").exists() and not shutil.which("snap"):
        apt("chromium", "fonts-dejavu-core")
    if not system_chromium():
        install = [sys.executable, "-m", "playwright", "install", "--with-deps", "chromium"]
        subprocess.run(install, check=True)
    if not nginx():
        apt("nginx-light")
    if not nginx() and shutil.which("brew"):
        subprocess.run(["brew", "install", "nginx"], check=False)
    if not nginx():
        sys.exit("The tests need nginx. Install it with your package manager.")
