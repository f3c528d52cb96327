"""Imports run one way, in the order of the tables in docs/code.md."""

import ast
import re
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from tests.scenarios import ROOT


def documented_folders(package):
    section = (ROOT / "docs" / "code.md").read_text("utf-8").split(f"## {package}/")[1]
    return re.findall(r"^\| `(\w+)/`", section.split("\n## ")[0], re.MULTILINE)


def imports(path):
    """Each module or name that the file imports, anywhere in it, as a list of its parts."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", ["physics", "app"])
def test_a_folder_imports_only_from_those_before_it(package):
    folders = documented_folders(package)
    assert sorted(folders) == sorted(p.parent.name for p in ROOT.glob(f"{package}/*/__init__.py"))
    assert {p.name for p in ROOT.glob(f"{package}/*.py")} <= {"__init__.py", "__main__.py"}
    backwards = [
        f"{path.relative_to(ROOT)} imports {'.'.join(parts)}"
        for rank, folder in enumerate(folders)
        for path in (ROOT / package / folder).rglob("*.py")
        for parts in imports(path)
        if parts[0] == "islandpump" or (parts[0] == package and parts[1] not in folders[: rank + 1])
    ]
    assert backwards == []


def test_a_worker_that_takes_a_visitors_jobs_needs_no_web_stack():
    """Importing it would stall the worker for a second, just when the server is busiest."""
    program = (
        "import sys, islandpump.tabs, islandpump.session.feeds.map, "
        "islandpump.session.feeds.charge; print({'bokeh', 'holoviews', 'panel'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
