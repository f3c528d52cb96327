import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests import harness
from tests.scenarios import ROOT


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """What the Dockerfile copies, and the leavings of an earlier build."""
    folder = tmp_path_factory.mktemp("source")
    admitted = (ROOT / ".dockerignore").read_text("utf-8").split()
    for line in re.findall(r"^COPY (?!--)(.*) \S+$", (ROOT / "Dockerfile").read_text(), re.M):
        for name in line.split():
            assert f"!{name}" in admitted
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, folder / name)
    for stale in ("app/__init__.py", "physics/removed.py", "islandpump/assets/js/removed.js"):
        (path := folder / "build" / "lib" / stale).parent.mkdir(parents=True)
        path.touch()
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True)
    return next(source.glob("dist/*.whl"))


def test_the_wheel_holds_the_two_packages_whole_and_nothing_else(source, wheel):
    homes = {"app": "islandpump", "assets": "islandpump/assets", "physics": "physics"}
    expected = {
        f"{home}/{path.relative_to(source / folder).as_posix()}"
        for folder, home in homes.items()
        for path in (source / folder).rglob("[!.]*")
        if path.is_file() and path.suffix != ".pyc"
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected
    assert {"islandpump/py.typed", "physics/py.typed"} <= expected


def test_the_wheel_serves_the_page_beside_a_users_own_app(visit, wheel, tmp_path, monkeypatch):
    target = tmp_path / "installed"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "-t", target]
    subprocess.run([*install, wheel], check=True)
    (tmp_path / "app.py").write_text("raise RuntimeError('The user\\'s own app was imported')")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, (tmp_path, target))))
    where = [sys.executable, "-c", "from islandpump.content.resources import ASSETS; print(ASSETS)"]
    assert subprocess.check_output(where, cwd=tmp_path, text=True).startswith(str(target))
    with harness.server(command=[target / "bin" / "islandpump"], cwd=tmp_path) as address:
        visitor = visit(origin=address)
        visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 1)).assert_exact()
        # A sweep runs in a worker process, which imports everything anew.
        assert visitor.preset("circuit").tab("Sweeps", "Temperature").chart()["plots"]
        visitor.page.close()
