"""Imports run one way, in the order of the tables in docs/code.md."""

import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.scenarios import ROOT


def documented_folders(package):
    section = (ROOT / "docs" / "code.md").read_text("utf-8").split(f"## {package}/")[1]
    return re.findall(r"^\| `([\w/]+)/`", section.split("\n## ")[0], re.MULTILINE)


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
    folders = [tuple(name.split("/")) for name in documented_folders(package)]

    def rank(parts):
        """That of the innermost documented folder which holds this module."""
        return folders.index(next(f for n in (2, 1) if (f := tuple(parts[:n])) in folders))

    assert all((ROOT / package).joinpath(*name, "__init__.py").exists() for name in folders)
    assert {p.name for p in ROOT.glob(f"{package}/*.py")} <= {"__init__.py", "__main__.py"}
    backwards = [
        f"{path.relative_to(ROOT)} imports {'.'.join(parts)}"
        for path in (ROOT / package).glob("*/**/*.py")
        for parts in imports(path)
        if parts[0] == "islandpump"
        or (parts[0] == package and rank(parts[1:]) > rank(path.relative_to(ROOT).parts[1:]))
    ]
    assert backwards == []


def test_no_files_import_each_other_in_a_ring():
    paths = [*ROOT.glob("app/*/**/*.py"), *ROOT.glob("physics/*/**/*.py")]
    modules = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in paths}
    imported = {
        module: {".".join(each) for parts in imports(path) for each in (parts, parts[:-1])}
        for module, path in modules.items()
    }
    assert sum(len(names & modules.keys()) for names in imported.values()) > 500
    TopologicalSorter(imported).prepare()  # which raises an error that names any ring


def test_no_two_classes_share_a_name():
    sources = [*ROOT.glob("app/**/*.py"), *ROOT.glob("physics/**/*.py")]
    text = "".join(path.read_text("utf-8") for path in sources)
    counts = Counter(re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert len(counts) > 100
    assert [name for name, count in counts.items() if count > 1] == []


def test_a_worker_that_takes_a_visitors_jobs_needs_no_web_stack():
    """Importing it would stall the worker for a second, just when the server is busiest."""
    program = (
        "import sys, islandpump.tabs, islandpump.session.feeds.map, "
        "islandpump.session.feeds.charge; print({'bokeh', 'holoviews', 'panel'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
