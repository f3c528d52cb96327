"""One island on its Coulomb diamonds."""

import pytest
from playwright.sync_api import expect

from physics import driven_charge


def test_charge_error_and_current_follow_the_line_and_the_layer_survives_a_reload(visitor):
    page = visitor.preset("hybrid-turnstile").page
    visitor.assert_exact()
    expect(page.locator("#colour-title")).to_have_text("I in pA")
    expect(page.locator("#check")).to_be_hidden()
    expect(page.locator("#advice .whole")).to_have_css("white-space", "nowrap")
    figures = [page.locator(f'#driven [data-value="{key}"]') for key in ("error", "current")]
    before = [figure.inner_text() for figure in figures]
    page.mouse.move(*visitor.pixel(3e-3, 2e-4))
    page.mouse.down()
    page.mouse.move(*visitor.pixel(3e-3, 5e-4), steps=4)
    for figure, text in zip(figures, before, strict=True):
        expect(figure).not_to_have_text(text)
    page.mouse.up()
    moved = visitor.settle().scenario
    assert moved.cycle.offset[1] == pytest.approx(5e-4, abs=1e-5)
    page.wait_for_selector('#readout[data-state="exact"]')
    assert float(visitor.shown) == pytest.approx(driven_charge(moved).charge, abs=1e-4)
    page.select_option("#layer", "differential")
    page.wait_for_function("location.hash.includes('map.layer=differential')")
    page.reload()
    expect(page.locator("#colour-title")).to_have_text("dI/dV in µS")
    assert visitor.settle().scenario == moved
    page.click("#map-save summary")
    assert (
        "V_g1 (V),bias (V),conductance (S)" in visitor.download("Save the map as CSV").read_text()
    )
    assert "dI/dV" in visitor.download("Save the map as SVG").read_text()
