import json
from urllib.parse import unquote

import pytest
from bokeh.util.paths import static_path
from panel.io.resources import CDN_DIST, DIST_DIR
from playwright.sync_api import expect

from tests.browser.hosts import PANELS_SCRIPTS, PATIENCE, Map, jupyterlab, offline_page
from tests.scenarios import ROOT

EXAMPLE = json.loads((ROOT / "docs" / "examples" / "pump.ipynb").read_text(encoding="utf-8"))
# Voilà itself asks for icons and for MathJax.
VOILAS_OWN = (
    "https://cdn.jsdelivr.net/npm/@fortawesome/",
    "https://cdnjs.cloudflare.com/ajax/libs/mathjax/",
)
# For each drawing of a map, the serial numbers of the messages that arrive from now on
LISTEN = """() => {
  const models = Bokeh.documents.flatMap((each) => [...each.all_models]);
  window.heard = models.filter((model) => "inbox" in model.properties).map((model) => {
    const serials = [];
    model.properties.inbox.change.connect(() => serials.push(JSON.parse(model.inbox).serial));
    return serials;
  });
}"""


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jupyter")
    with jupyterlab(folder) as url:
        yield url, folder


def write_notebook(path, cells, sources):
    code = next(cell for cell in EXAMPLE["cells"] if cell["cell_type"] == "code")
    more = [code | {"id": f"more-{i}", "source": source} for i, source in enumerate(sources)]
    path.write_text(json.dumps(EXAMPLE | {"cells": cells + more}))


def command(page, name):
    page.evaluate("name => jupyterapp.commands.execute(name).then(() => {})", name)


def run_cell(page, index):
    page.locator(".jp-Cell .jp-InputPrompt").nth(index).click()
    command(page, "notebook:run-cell")


def assert_each_message_came_once(page, drawings):
    heard = [serials for serials in page.evaluate("heard") if serials]
    assert len(heard) == drawings
    for serials in heard:
        assert serials == list(range(serials[0], serials[-1] + 1))


def test_the_example_notebook_runs_and_its_maps_are_dragged_in_jupyterlab(browser, jupyter):
    url, folder = jupyter
    more = [
        "other = islandpump.PumpState()\nsecond = islandpump.CycleMap(other)",
        "second",
        "state.clockwise = not state.clockwise",
        "sessions = other.param.watchers.get('scenario', {}).get('value', [])\n"
        "print(f'Q is {state.charge:.6f}, sessions: {len(sessions)}')",
        # From here on, Panel talks as it does in VS Code.
        "pn.config.comms = 'ipywidgets'\nsecond",
    ]
    write_notebook(folder / "pump.ipynb", EXAMPLE["cells"], more)
    count = len(EXAMPLE["cells"]) + len(more)
    second_map, reverse, report, as_widget = range(count - 4, count)

    with offline_page(browser, url, excused=PANELS_SCRIPTS) as page:
        page.goto(f"{url}lab/tree/pump.ipynb?token=test")
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .jp-InputPrompt").nth(as_widget).click()
        command(page, "notebook:run-all-above")
        printed = page.locator(".jp-OutputArea-output", has_text="Q is")
        printed.wait_for()
        assert not page.locator(
            '[data-mime-type="application/vnd.jupyter.stderr"]'
        ).all_inner_texts()
        expect(
            page.locator(".jp-Cell", has_text="trace_cycle").locator(".bk-Figure")
        ).to_have_count(3)
        expect(page.get_by_role("row", name="error 0.066 per cycle")).to_be_visible()
        first, second = Map(page, 0), Map(page, 1)
        before, opening = first.exact(), second.exact()
        live, dragged = first.drag(40, -30)
        assert float(live) == pytest.approx(float(dragged), abs=2e-3)
        assert dragged != before
        assert second.exact() == opening
        run_cell(page, report)
        expect(printed).to_contain_text(f"Q is {dragged}")
        run_cell(page, reverse)
        first.shows(dragged.removeprefix("-"))

        # On the map these keys pan. In the notebook they would add and delete cells.
        _, moved = second.drag(-30, 20)
        for key in ("a", "d", "d", "r"):
            page.keyboard.press(key)
        second.shows(f"-{moved}")
        assert page.locator(".jp-Cell").count() == count

        run_cell(page, second_map)
        second.shows(f"-{moved}")
        run_cell(page, report)
        expect(printed).to_contain_text(f"Q is {dragged.removeprefix('-')}, sessions: 1")
        command(page, "docmanager:save")
        page.reload()
        first.shows(dragged.removeprefix("-"))
        assert second.drag(20, 20)[1] != f"-{moved}"

        run_cell(page, as_widget)
        widget = Map(page, 2)
        widget.shows(second.exact())
        page.evaluate(LISTEN)
        second.shows(widget.drag(-30, 10)[1])
        assert_each_message_came_once(page, drawings=2)
        page.locator(".jp-Cell .jp-InputPrompt").nth(as_widget).click()
        command(page, "notebook:create-output-view")
        widget.shows(Map(page, 0, within=".jp-LinkedOutputView").drag(15, 0)[1])


def test_a_map_is_shown_twice_and_dragged_and_a_fit_is_drawn_under_voila(browser, jupyter):
    url, folder = jupyter
    cells = [
        "import panel as pn\nimport islandpump\npn.extension()",
        "state = islandpump.PumpState()\ncycle = islandpump.CycleMap(state)\n"
        "pn.Row(cycle, pn.Param(state))",
        "cycle",
        f"measured = islandpump.load_map({str(ROOT / 'assets/examples/simulated-map.csv')!r})\n"
        "islandpump.fit_map(measured)",
        "islandpump.plot(islandpump.trace_cycle(state))",
    ]
    write_notebook(folder / "app.ipynb", [], cells)
    with offline_page(browser, url, excused=VOILAS_OWN + PANELS_SCRIPTS) as page:
        page.goto(f"{url}voila/render/app.ipynb?token=test")
        first, again = Map(page, 0), Map(page, 1)
        opening = first.exact()
        again.shows(opening)
        page.evaluate(LISTEN)
        live, dragged = first.drag(40, -30)
        assert float(live) == pytest.approx(float(dragged), abs=2e-3)
        assert dragged != opening
        again.shows(dragged)
        expect(page.get_by_text("Adiabatic Q")).to_contain_text(dragged, timeout=PATIENCE)
        direction = page.get_by_role("combobox").filter(has_text="Counter-clockwise")
        direction.select_option(label="Clockwise")
        again.shows(f"-{dragged}")
        first.shows(again.drag(-20, 10)[1])
        assert_each_message_came_once(page, drawings=2)
        picture = page.get_by_alt_text("signal against V_left and V_right, fitted region")
        assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
        expect(page.locator(".jp-Cell").last.locator(".bk-Figure")).to_have_count(3)


def answer_as_the_other_hosts_would(route):
    url = unquote(route.request.url)
    if url.startswith(CDN_DIST):
        route.fulfill(path=DIST_DIR / url.removeprefix(CDN_DIST))
    else:
        name = url.rpartition("/")[2].rpartition("-")[0]
        route.fulfill(path=static_path() / "js" / f"{name}.min.js")


@pytest.mark.parametrize("in_time", [2, 6])
def test_a_map_works_however_many_scripts_the_network_brings_before_it(browser, jupyter, in_time):
    """`pn.extension()` asks for six scripts. The late ones arrive after the map's own copies."""
    url, folder = jupyter
    cells = [
        "import panel as pn\nimport islandpump\npn.extension()",
        "state = islandpump.PumpState()\nislandpump.CycleMap(state)",
        "pn.Param(state)",
    ]
    write_notebook(folder / f"online-{in_time}.ipynb", [], cells)
    with offline_page(browser, url) as page:
        asked = []
        page.route(lambda url: url.startswith(PANELS_SCRIPTS), lambda route: asked.append(route))
        page.goto(f"{url}lab/tree/online-{in_time}.ipynb?token=test&reset")
        page.get_by_text("| Idle").wait_for()
        run_cell(page, 0)
        page.wait_for_function("window._bokeh_is_loading === 6")
        while len(asked) < 6:
            page.wait_for_timeout(20)
        for route in asked[:in_time]:
            answer_as_the_other_hosts_would(route)
        run_cell(page, 1)
        cycle = Map(page, 0)
        opening = cycle.exact()
        for route in asked[in_time:]:
            answer_as_the_other_hosts_would(route)
        page.wait_for_function("window._bokeh_is_loading === 0")
        run_cell(page, 2)
        direction = page.get_by_role("combobox").filter(has_text="Counter-clockwise")
        direction.select_option(label="Clockwise")
        cycle.shows(f"-{opening}")
