"""The assets, and what their templates are filled with."""

import json
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent.parent
# Inside the package in a wheel, beside it in a checkout.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def asset(path: str) -> str:
    """The text of a file under assets/."""
    return (ASSETS / path).read_text(encoding="utf-8")


@cache
def shared() -> Any:
    """What Python and the scripts both need: colours, and the actions with their traits."""
    return json.loads(asset("shared.json"))


def script_json(value: object) -> str:
    """JSON that cannot end its <script>. Jinja's filter would sort keys, which breaks Bokeh's."""
    return json.dumps(value).replace("<", "\\u003c")


def version() -> str:
    try:
        return metadata.version("islandpump")
    except metadata.PackageNotFoundError:
        return "unknown"
