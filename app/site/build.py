"""Writes the static site: as a folder for a file server, or as one file."""

import asyncio
import base64
import gzip
import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from physics import ScenarioError

from ..content.scripts import script
from ..lessons.lesson import Lesson
from ..web.page import asset_files, bokeh_files, fingerprint
from .licences import licences
from .packages import wheel_files
from .page import folder_page, whole_page
from .prepared import lessons_and_frames, opening_answers
from .python import Files, packed_python

# The name of each folder changes with its content, so that no browser mixes two builds.
_OWN_FOLDER = re.compile(r"(page|python)-[0-9a-f]{12}")
_OFFLINE_SCRIPT = "islandpump-offline.js"


@dataclass(frozen=True)
class Build:
    """What both forms of the site are made of."""

    site: dict[str, object]  # as in js/types/site.d.ts
    parcels: Files  # by their names
    licences: bytes
    files: Files  # all that lies in the two folders, by its path


def write_site(output: Path, lessons: Mapping[str, Lesson]) -> Path:
    """Replaces an earlier build in `output`, and leaves other files alone. Returns the page."""
    as_file = output.suffix.lower() in (".html", ".htm") and not output.is_dir()
    page = output if as_file else output / "index.html"
    _check_output(page)
    build = build_site(lessons)
    try:
        (write_file if as_file else write_folder)(build, output)
    except OSError as error:
        raise ScenarioError(f"Cannot write to {output}: {error.strerror}.") from error
    return page


def _check_output(page: Path) -> None:
    existing = next(path for path in page.absolute().parents if path.exists())
    if not existing.is_dir():
        raise ScenarioError(f"Cannot write to {page}: {existing} is a file.")
    if page.exists() and not (page.is_file() and _OFFLINE_SCRIPT.encode() in page.read_bytes()):
        raise ScenarioError(f"{page} belongs to another site. Choose another folder or name.")


def write_file(build: Build, output: Path) -> None:
    _write_page(output, whole_page(build.site, output.name, build.parcels, build.licences))


def write_folder(build: Build, output: Path) -> None:
    # In this order, a site that is being served is whole at every moment.
    for name, content in build.files.items():
        (output / name).parent.mkdir(parents=True, exist_ok=True)
        (output / name).write_bytes(content)
    _write_page(output / "index.html", folder_page(build.site))
    folders = [build.site["page"], build.site["python"]]
    digests = {
        name: base64.b64encode(hashlib.sha256(content).digest()).decode()
        for name, content in build.files.items()
    }
    call = f"keepSite({json.dumps({'folders': folders, 'files': digests})});\n"
    (output / _OFFLINE_SCRIPT).write_bytes((script("site/offline.js") + call).encode())
    for folder in output.iterdir():
        if _OWN_FOLDER.fullmatch(folder.name) and folder.name not in folders:
            shutil.rmtree(folder)


def _write_page(path: Path, page: str) -> None:
    """An earlier page stays until this one is whole, also if the disk fills up."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.unfinished")
    try:
        # The mark at the start tells a browser that the text is UTF-8, whatever the host says.
        unfinished.write_bytes(page.encode("utf-8-sig"))
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def build_site(lessons: Mapping[str, Lesson]) -> Build:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        wheels = wheel_files(scratch)
        runtime, islandpump = packed_python(wheels, lessons_and_frames(lessons), scratch)
        licence_text = licences(wheels, scratch).encode("utf-8-sig")
    # MathJax stands first in the one file, so that Python's start finds any file that is cut short.
    own = {
        "mathjax": bokeh_files()["bokeh-mathjax.min.js"],
        "worker": script("site/worker.js").encode(),
        "islandpump": islandpump,
    }
    # Many servers would not compress them. An archive shrinks more as a whole than file by file.
    parcels = {name: gzip.compress(data, 6, mtime=0) for name, data in (own | runtime).items()}
    # Where a Content-Security-Policy forbids scripts from blobs, they come from files of their own.
    own_scripts = {path: data for path, data in asset_files().items() if _is_module(path)}
    runtime_scripts = {f"{name}.js": runtime[name] for name in ("pyodide", "glue")}
    # Every kind of server sends a file that ends in .bin, and none changes its content.
    page, page_files = _in_folder(
        "page",
        {f"{name}.bin": parcels[name] for name in own}
        | own_scripts
        | {"licences.txt": licence_text},
    )
    python, python_files = _in_folder(
        "python", {f"{name}.bin": parcels[name] for name in runtime} | runtime_scripts
    )
    places = {
        name: {"path": f"{page if name in own else python}/{name}.bin", "size": len(content)}
        for name, content in parcels.items()
    }
    site: dict[str, object] = {
        "page": page,
        "python": python,
        "parcels": places,
        "offline": _OFFLINE_SCRIPT,
        "opening": asyncio.run(opening_answers(lessons)),
    }
    return Build(site, parcels, licence_text, python_files | page_files)


def _is_module(path: str) -> bool:
    return path.startswith("js/") and path.endswith(".js")


def _in_folder(kind: str, files: Files) -> tuple[str, Files]:
    folder = f"{kind}-{fingerprint(files)}"
    return folder, {f"{folder}/{name}": content for name, content in files.items()}
