"""A measured table over the model, in a browser."""

from dataclasses import replace

import pytest

from tests.app.test_data_tab import I_V
from tests.app.test_sweep_tab import TRANSISTOR


def test_a_table_and_its_fit_outlive_undo_and_a_reload(visitor):
    page = visitor.open(
        replace(TRANSISTOR, device=replace(TRANSISTOR.device, temperature=0.2))
    ).page
    assert (page.inner_text("#readout-title").lower(), visitor.chart()["xLabel"]) == (
        "direct current",
        "Bias  (µV)",
    )
    page.set_input_files("#file", {"name": "<b>.csv", "mimeType": "text/csv", "buffer": I_V})
    page.get_by_text("Settings to fit").click()
    page.get_by_role("checkbox", name="Temperature").check()
    visitor.press("Fit").page.wait_for_selector("#table-values tr", timeout=90_000)
    assert visitor.settle().scenario.device.temperature == pytest.approx(0.1, rel=1e-3)
    report = page.inner_text("#table-values")
    assert visitor.press("Undo").page.inner_text("#table-values") == ""
    visitor.press("Redo").page.wait_for_function("location.hash.includes(store.page.link)")
    page.reload()
    page.wait_for_selector("#table-values tr")
    assert (page.inner_text("#table-values"), page.inner_text("#table-name")) == (report, "<b>.csv")
    visitor.press("Close the table").page.get_by_text("Drop a table here").wait_for()
