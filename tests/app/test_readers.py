"""Whatever is typed or pasted is read, or refused with a ScenarioError."""

import base64
import contextlib
import math
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.notation.quantities import read_number
from physics import ScenarioError

SEEDED = settings(derandomize=True, database=None, max_examples=300, deadline=None)
WORD = links.encode(presets()["circuit"].scenario)


@SEEDED
@given(
    st.text("0123456789.,eE+-−kmMµfFKVΩHz/s ²", max_size=9),
    st.sampled_from(["", "k_BT", "kΩ", "aF", "mK", "V/ms"]),
)
def test_typed_text_gives_a_finite_number_or_a_refusal(text, unit):
    with contextlib.suppress(ScenarioError):
        assert math.isfinite(read_number("x", text, unit))


@SEEDED
@given(st.floats(1e-3, 999), st.sampled_from([("k", 1e3), (" MHz", 1e6), ("", 1e6), ("ghz", 1e9)]))
def test_a_number_with_a_prefix_is_read_back(value, suffix):
    assert read_number("f", f"{value!r}{suffix[0]}", "MHz") == pytest.approx(value * suffix[1])


@SEEDED
@given(st.integers(0, len(WORD)), st.integers(0, 3), st.text(max_size=3))
def test_a_damaged_link_never_gives_another_scenario(position, removed, inserted):
    with contextlib.suppress(ScenarioError):
        damaged = WORD[:position] + inserted + WORD[position + removed :]
        assert links.decode(damaged) == presets()["circuit"].scenario


def test_an_overlong_link_and_one_that_unpacks_hugely_are_refused():
    bomb = base64.urlsafe_b64encode(zlib.compress(b" " * 50_000_000)).decode()
    for word, words in (("A" * 200_001, "at most 200,000"), (bomb, "more than 1 MB")):
        with pytest.raises(ScenarioError, match=words):
            links.decode(word)
