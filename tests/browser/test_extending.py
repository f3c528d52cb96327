import re
import shutil

import pytest

from physics import occupation
from tests import harness
from tests.scenarios import ROOT

# The other kinds of option, for which no tab may need code of its own either.
MORE = """OPTIONS |= {
    "over": param.Selector(objects={"Bias": "bias", "Charging energy": "E_C"}, label="Over"),
    "E_max": param.String("", label="Up to"),
}
"""


def test_a_slider_and_a_tab_are_added_as_the_docs_say(visit, tmp_path):
    manual = (ROOT / "docs" / "code.md").read_text("utf-8")
    slider, tab, line = re.findall(r"```(?:python|text)\n(.*?)```", manual, re.DOTALL)
    package = shutil.copytree(ROOT / "app", tmp_path / "islandpump")
    shutil.copytree(ROOT / "assets", package / "assets")
    controls, listing = package / "state/controls/device.py", package / "tabs/__init__.py"
    controls.write_text(controls.read_text("utf-8") + slider, "utf-8")
    tab = tab.replace("offset: float", "offset: float, **more").replace("TAB =", MORE + "TAB =")
    (package / "tabs" / "filling.py").write_text(tab, "utf-8")
    listing.write_text(
        listing.read_text("utf-8").replace('"paper": [\n', f'"paper": [\n{line}'), "utf-8"
    )
    with harness.server(cwd=tmp_path) as address:
        visitor = visit(origin=address).type("strength", 0.015)
        assert visitor.scenario.device.alpha == pytest.approx([0.005] * 3)
        visitor.tab("Filling").chart()
        visitor.page.get_by_label("Offset in y value", exact=True).fill("3")
        visitor.page.keyboard.press("Enter")
        expected = occupation(visitor.scenario, 10, 3).sum()
        visitor.page.wait_for_function(
            "(y) => Math.abs(store.drawn.chart.plots[0].series[0].y.at(-1) - y) < 1e-6",
            arg=expected,
        )
        over, end = (
            visitor.page.get_by_role("combobox", name="Over"),
            visitor.page.get_by_label("Up to"),
        )
        over.select_option("E_C")
        end.fill("5 µV & #more")
        link = visitor.press("Share").page.input_value("#share-link")
        visitor.page.goto(link.replace("#", "?shared#"))
        visitor.chart()
        assert (over.input_value(), end.input_value()) == ("E_C", "5 µV & #more")
        assert visitor.page.get_by_label("Offset in y value", exact=True).input_value() == "3"
        visitor.page.close()
