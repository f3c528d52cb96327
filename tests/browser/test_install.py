import os
import subprocess
import sys

from tests import harness
from tests.scenarios import ROOT


def test_the_wheel_serves_the_page_from_outside_the_checkout(visit, tmp_path, monkeypatch):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True)
    target = tmp_path / "installed"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "-t", target]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True)
    monkeypatch.setitem(os.environ, "PYTHONPATH", str(target))
    where = [sys.executable, "-c", "from islandpump.content.resources import ASSETS; print(ASSETS)"]
    assert subprocess.check_output(where, cwd=tmp_path, text=True).startswith(str(target))
    with harness.server(command=[target / "bin" / "islandpump"], cwd=tmp_path) as address:
        visitor = visit(origin=address)
        visitor.drag(visitor.pixel(0, 0), visitor.pixel(2, 1)).assert_exact()
        visitor.page.close()
