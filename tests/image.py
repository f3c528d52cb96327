"""Builds the image and uses it, without a Docker engine. Needs root on Debian."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests import harness
from tests.browser.visitor import Visitor
from tests.install_tools import apt
from tests.scenarios import ROOT

BASE, IMAGE = "localhost/islandpump-base", "localhost/islandpump"
os.environ |= {"STORAGE_DRIVER": "vfs", "BUILDAH_ISOLATION": "chroot"}


def run(*command):
    return subprocess.check_output(command, text=True, cwd=ROOT).strip()


def make_base(folder):
    """Debian with Python, and the wheels that the build would download."""
    mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)").split()
    mirror = next(url for url in mirrors if "security" not in url)
    include = "--include=python3,python3-venv,python3-pip"
    run("debootstrap", "--variant=minbase", include, "bookworm", folder, mirror)
    download = [sys.executable, "-m", "pip", "download", "-d", f"{folder}/wheels"]
    run(*download, "-c", "constraints.txt", ".", "setuptools")
    container = run("buildah", "from", "scratch")
    run("buildah", "add", container, folder, "/")
    for variable in ("PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels", "PATH=/usr/bin:/bin"):
        run("buildah", "config", "--env", variable, container)
    run("buildah", "commit", "--rm", container, BASE)


def use(root):
    """Runs in new mount and network namespaces, with the image's own settings."""
    config = json.loads(run("buildah", "inspect", "--type", "image", IMAGE))["Docker"]["config"]
    run("ip", "link", "set", "lo", "up")
    run("mount", "--bind", root, root)
    run("mount", "-o", "remount,bind,ro", root)
    for path in ("/dev", "/proc"):
        run("mount", "--rbind", path, root + path)
    inside = ["chroot", f"--userspec={config['User']}", root, "/usr/bin/env", "-i", *config["Env"]]
    inside += ["ISLANDPUMP_PREFIX=/pump", "PORT=8080"]
    assert subprocess.call([*inside, "touch", "/tmp/file"], stderr=subprocess.DEVNULL) != 0
    health = [*inside, *config["Healthcheck"]["Test"][1:]]
    assert subprocess.call(health, stderr=subprocess.DEVNULL) != 0
    server = subprocess.Popen([*inside, *config["Entrypoint"], *config["Cmd"]])
    try:
        deadline = time.monotonic() + 60
        while subprocess.call(health, stderr=subprocess.DEVNULL):
            assert time.monotonic() < deadline, "the image never became healthy"
            time.sleep(0.5)
        assert Path(f"/proc/{server.pid}").stat().st_uid != 0
        with harness.chromium() as browser:
            visitor = Visitor(browser, "http://127.0.0.1:8080/pump/")
            visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 1)).assert_exact()
            assert visitor.preset("circuit").tab("Sweeps", "Temperature").chart()["plots"]
            assert not visitor.errors
    finally:
        server.send_signal(signal.SIGTERM)
    assert server.wait(10) == 0
    print("The image serves the page read-only, offline and as nobody, and stops cleanly.")


def main():
    if not all(map(shutil.which, ("buildah", "debootstrap", "ip"))):
        apt("buildah", "debootstrap", "iproute2")
    if BASE not in run("buildah", "images"):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder).chmod(0o755)
            make_base(folder)
    options = ["--pull-never", "--format", "docker", "--build-arg", f"BASE={BASE}"]
    run("buildah", "build", *options, "-t", IMAGE, ".")
    container = run("buildah", "from", IMAGE)
    try:
        root = run("buildah", "mount", container)
        print(run("unshare", "--mount", "--net", sys.executable, "-m", "tests.image", root))
    finally:
        run("buildah", "rm", container)


if __name__ == "__main__":
    use(sys.argv[1]) if sys.argv[1:] else main()
