"""Where the assets are: inside the package in a wheel, beside it in a checkout."""

from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).parent
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def version() -> str:
    try:
        return metadata.version("islandpump")
    except metadata.PackageNotFoundError:
        return "unknown"
