"""Whatever is typed or pasted is read, or refused with a ScenarioError."""

import base64
import contextlib
import math
import re
import zlib

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.notation.quantities import read_number
from physics import ScenarioError

SEEDED = settings(derandomize=True, database=None, max_examples=300, deadline=None)
WORD = links.encode(presets()["circuit"].scenario)
IN_SI = {"": 1, "k_BT": 1, "kΩ": 1e3, "aF": 1e-18, "mK": 1e-3, "V/ms": 1e3}


@SEEDED
@given(st.text("0123456789.,eE+-−kmMµfFKVΩHz/s ²", max_size=9), st.sampled_from(list(IN_SI)))
@example(" -2.5", "kΩ")
def test_a_plain_number_is_read_and_other_text_is_finite_or_refused(text, unit):
    if re.fullmatch(r" *[+-]?[0-9]+(\.[0-9]*)? *", text):
        assert math.isclose(read_number("x", text, unit), float(text) * IN_SI[unit])
        return
    with contextlib.suppress(ScenarioError):
        assert math.isfinite(read_number("x", text, unit))


@SEEDED
@given(st.floats(1e-3, 999), st.sampled_from([("k", 1e3), (" MHz", 1e6), ("", 1e6), ("ghz", 1e9)]))
def test_a_number_with_a_prefix_is_read_back(value, suffix):
    assert read_number("f", f"{value!r}{suffix[0]}", "MHz") == pytest.approx(value * suffix[1])


@SEEDED
@given(st.integers(0, len(WORD)), st.integers(0, 3), st.text(max_size=3))
@example(76, 0, "\r\n")
def test_a_wrapped_link_opens_and_damage_gives_no_other_scenario(position, removed, inserted):
    damaged = WORD[:position] + inserted + WORD[position + removed :]
    is_intact = "".join(damaged.split()) == WORD
    with contextlib.nullcontext() if is_intact else contextlib.suppress(ScenarioError):
        assert links.decode(damaged) == presets()["circuit"].scenario


def test_an_overlong_link_and_one_that_unpacks_hugely_are_refused():
    bomb = base64.urlsafe_b64encode(zlib.compress(b" " * 50_000_000)).decode()
    for word, words in (("A" * 200_001, "at most 200,000"), (bomb, "more than 1 MB")):
        with pytest.raises(ScenarioError, match=words):
            links.decode(word)
