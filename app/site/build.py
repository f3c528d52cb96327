"""Writes the static site: a folder that any file server can serve, under any path."""

import asyncio
import json
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from physics import ScenarioError

from ..content.scripts import script
from ..lessons.lesson import Lesson
from ..web.page import asset_files, bokeh_files, fingerprint, render_page
from .licences import licences
from .packages import wheel_files
from .prepared import lessons_and_frames, opening_answers
from .python import Files, packed_python

# The name of each folder changes with its content, so that no browser mixes two builds.
_OWN_FOLDER = re.compile(r"(page|python)-[0-9a-f]{12}")
_OFFLINE_SCRIPT = "islandpump-offline.js"
# What worker.js downloads, and so what its progress bar counts.
_LARGE = ".bin"


def write_site(output: Path, lessons: Mapping[str, Lesson]) -> None:
    """Replaces an earlier build in `output`, and leaves other files there alone."""
    _check_output(output)
    files = site_files(lessons)
    try:
        # In this order, a site that is being served is whole at every moment.
        for name, content in files.items():
            (output / name).parent.mkdir(parents=True, exist_ok=True)
            (output / name).write_bytes(content)
        current = {name.partition("/")[0] for name in files}
        for folder in output.iterdir():
            if _OWN_FOLDER.fullmatch(folder.name) and folder.name not in current:
                shutil.rmtree(folder)
    except OSError as error:
        raise ScenarioError(f"Cannot write to {output}: {error.strerror}.") from error


def _check_output(output: Path) -> None:
    existing = next(path for path in (output, *output.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ScenarioError(f"Cannot write to {output}: {existing} is a file.")
    index = output / "index.html"
    if index.exists() and not (index.is_file() and _OFFLINE_SCRIPT.encode() in index.read_bytes()):
        raise ScenarioError(f"{index} belongs to another site. Choose an empty or a new folder.")


def site_files(lessons: Mapping[str, Lesson]) -> Files:
    """By path. Each file comes after those that it names."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        wheels = wheel_files(scratch)
        runtime, own = packed_python(wheels, lessons_and_frames(lessons), scratch)
        licence_text = licences(wheels, scratch)
    opening = asyncio.run(opening_answers(lessons))
    # The mark at the start tells a browser that the text is UTF-8.
    own |= {"opening.json": opening.encode(), "licences.txt": licence_text.encode("utf-8-sig")}
    python, python_files = _in_folder("python", runtime)
    page, page_files = _in_folder("page", own | _page_files() | bokeh_files())
    files = python_files | page_files
    sizes = {name: len(content) for name, content in files.items() if name.endswith(_LARGE)}
    site = {"page": page, "python": python, "sizes": sizes, "offline": _OFFLINE_SCRIPT}
    # early/retry.js asks for this file to learn whether the site is within reach.
    files["islandpump-alive"] = b"ok\n"
    build = {"folders": [page, python], "files": list(files)}
    files["index.html"] = render_page(page, f"{page}/{{}}", site).encode()
    files[_OFFLINE_SCRIPT] = f"{script('site/offline.js')}keepSite({json.dumps(build)});\n".encode()
    return files


def _page_files() -> Files:
    """The other assets are part of the page itself, of its styles, or of its Python."""
    wanted = (".js", ".svg", "styles.css")
    return {name: data for name, data in asset_files().items() if name.endswith(wanted)}


def _in_folder(kind: str, files: Files) -> tuple[str, Files]:
    folder = f"{kind}-{fingerprint(files)}"
    return folder, {f"{folder}/{name}": content for name, content in files.items()}
