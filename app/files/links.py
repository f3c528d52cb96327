"""A scenario as one URL-safe word: its JSON, compressed by zlib, in base64url."""

import base64
import json
import re
import zlib
from functools import lru_cache
from urllib.parse import unquote

from physics import Scenario, ScenarioError, from_json
from physics.files.scenario_file import to_data

MAX_LINK_LENGTH = 200_000
_MAX_JSON_BYTES = 1_000_000


@lru_cache(maxsize=64)
def encode(scenario: Scenario) -> str:
    """Cached, since each answer to the page holds several links, most of them unchanged."""
    return pack(json.dumps(to_data(scenario), separators=(",", ":")))


def decode(word: str) -> Scenario:
    return from_json(unpack(word))


def pack(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def unpack(word: str) -> bytes:
    if len(word) > MAX_LINK_LENGTH:
        raise ScenarioError(
            f"A link must be at most {MAX_LINK_LENGTH:,} characters long, but this one has "
            f"{len(word):,}. Share a scenario file instead."
        )
    # Mail programs wrap lines, and a sentence's punctuation gets copied along.
    word = re.sub(r"\s", "", unquote(word)).rstrip("=.,;:!?)>]'\"")
    inflater = zlib.decompressobj()
    try:
        packed = base64.b64decode(word + "=" * (-len(word) % 4), altchars=b"-_", validate=True)
        text = inflater.decompress(packed, _MAX_JSON_BYTES)
    except (ValueError, zlib.error):
        text = b""
    if inflater.unconsumed_tail and text:
        raise ScenarioError("The link holds more than 1 MB of scenario. Share a file instead.")
    if not inflater.eof:
        raise ScenarioError("The link is damaged or cut short. Copy the whole link again.")
    return text
