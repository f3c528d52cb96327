"""Packs the browser's Python: Pyodide, the wheels, and islandpump itself."""

import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import physics

from ..content.resources import ASSETS, version
from .packages import PYODIDE, node_and_npm, npm_files, run
from .worker import PREPARED

Files = dict[str, bytes]

_RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
_STANDARD_LIBRARY = "python_stdlib.zip"
_NEVER_RUN = re.compile(r"/(tests|testing|f2py|include|_examples)/|\.(pyi|pxd|a|c)$|\.dist-info/")
# The standard library's tools for developers and for networks would only lengthen the download.
_NEVER_IMPORTED = re.compile(r"(_pyrepl|unittest|doctest|pdb|xmlrpc|wsgiref|imaplib|mailbox)[./]")
# The assets that the session reads.
_CONTENT = ("shared.json", "formulas.toml", "presets/*.json", "figures/*.json")


def packed_python(wheels: Files, prepared: bytes, folder: Path) -> tuple[Files, bytes]:
    """The parts of Pyodide with the wheels, and islandpump's archive. `folder` is for scratch.

    The first stay the same from build to build, so browsers need not fetch them again.
    """
    pyodide = npm_files(PYODIDE, [*_RUNTIME, _STANDARD_LIBRARY], folder)
    with ZipFile(io.BytesIO(pyodide[_STANDARD_LIBRARY])) as archive:
        names = [name for name in archive.namelist() if not _NEVER_IMPORTED.match(name)]
        standard = {name: archive.read(name) for name in names}
    libraries = {path: content for path, content in wheels.items() if not _NEVER_RUN.search(path)}
    own = _own_files() | {f"islandpump/assets/{PREPARED}": prepared}
    bytecode = _bytecode(pyodide, libraries | own, folder)
    # The list of packages names files that the site does not have.
    lock = {"info": json.loads(pyodide["pyodide-lock.json"])["info"], "packages": {}}
    runtime = {
        "pyodide": pyodide["pyodide.mjs"],
        "glue": pyodide["pyodide.asm.mjs"],
        "lock": json.dumps(lock).encode(),
        "interpreter": pyodide["pyodide.asm.wasm"],
        "standard": _zipped(standard, bytecode),
        "libraries": _zipped(libraries, bytecode),
    }
    return runtime, _zipped(own, bytecode)


def _own_files() -> Files:
    folders = {"islandpump": Path(__file__).parent.parent, "physics": Path(physics.__file__).parent}
    paths = {
        f"{name}/{path.relative_to(folder).as_posix()}": path
        for name, folder in folders.items()
        for path in folder.rglob("*.py")
    }
    for pattern in _CONTENT:
        for path in ASSETS.glob(pattern):
            paths[f"islandpump/assets/{path.relative_to(ASSETS).as_posix()}"] = path
    # A saved table names the version that wrote it.
    about = f"Metadata-Version: 2.1\nName: islandpump\nVersion: {version()}\n"
    files = {name: path.read_bytes() for name, path in paths.items()}
    return files | {f"islandpump-{version()}.dist-info/METADATA": about.encode()}


def _bytecode(pyodide: Files, packages: Files, folder: Path) -> Files:
    """That of each module which the start imports, by its source's path. It saves seconds.

    Only the browser's version of Python can write it, so Node runs Pyodide once.
    """
    for name, content in (pyodide | {"packages.zip": _zipped(packages, {})}).items():
        (folder / name).write_bytes(content)
    (folder / "compile.mjs").write_bytes((ASSETS / "js/site/compile.js").read_bytes())
    failure = "Pyodide does not start islandpump under Node."
    run([*node_and_npm()[0], "compile.mjs"], failure, folder)
    with ZipFile(folder / "bytecode.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _zipped(files: Files, bytecode: Mapping[str, bytes]) -> bytes:
    """A module's bytecode takes the place of its source. Equal files give an equal archive."""
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for path in sorted(files):
            name, data = (f"{path}c", bytecode[path]) if path in bytecode else (path, files[path])
            archive.writestr(ZipInfo(name), data)
    return content.getvalue()
