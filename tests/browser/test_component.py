import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import islandpump
from tests.browser.hosts import PATIENCE, Map, hosting, jupyterlab, offline_page
from tests.scenarios import ROOT

EXAMPLES = ROOT / "docs" / "examples"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def describe(page):
    """How many watch the shared state, and how many processes the app has started."""
    press(page, "Describe")
    return [int(n) for n in re.findall(r"\d+", page.get_by_text("watchers").inner_text())]


def test_a_map_needs_a_state():
    with pytest.raises(TypeError, match=r"CycleMap\(PumpState\(scenario\)\)"):
        islandpump.CycleMap(islandpump.PumpState().scenario)


def test_the_example_app_joins_widgets_map_and_plot_without_another_host(browser, tmp_path):
    def command(port):
        return [
            "-m",
            "panel",
            "serve",
            EXAMPLES / "pump_app.py",
            "--address=localhost",
            f"--port={port}",
        ]

    with hosting(tmp_path, command) as url, offline_page(browser, url) as page:
        page.goto(f"{url}pump_app")
        cycle = Map(page, 0)
        opening = cycle.exact()
        assert float(opening) == pytest.approx(islandpump.PumpState().charge, abs=1e-6)
        live, exact = cycle.drag(60, -40)
        assert float(live) == pytest.approx(float(exact), abs=2e-3)
        assert abs(float(exact) - float(opening)) > 0.05
        page.get_by_role("combobox").filter(has_text="Counter-clockwise").select_option(
            label="Clockwise"
        )
        cycle.shows(f"-{exact}")
        page.locator("canvas").last.wait_for()


def test_maps_follow_their_own_state_and_leave_nothing_behind(browser, tmp_path):
    script = Path(__file__).with_name("own_app.py")
    with hosting(tmp_path, lambda port: [script, port]) as url, offline_page(browser, url) as page:
        page.goto(url)
        first, twin, other = (Map(page, i) for i in range(3))
        opening = other.exact()
        _, dragged = first.drag(50, -30)
        twin.shows(dragged)
        assert other.exact() == opening != dragged
        press(page, "Reverse")
        first.shows(f"-{dragged}")
        twin.shows(f"-{dragged}")
        press(page, "Open a junction")
        expect(other.root.locator("#notices")).to_contain_text("α", timeout=PATIENCE)
        expect(first.root.locator("#notices")).to_be_empty()
        box = other.root.bounding_box()
        assert (box["height"], box["x"] + box["width"]) == pytest.approx((560, 1366), abs=30)

        page.evaluate("document.body.style.background = '#111'")
        expect(first.root).to_have_attribute("data-theme", "dark")
        watchers, processes = describe(page)
        assert processes == 0
        first.surface.hover()
        page.mouse.wheel(0, 200)
        page.wait_for_function("scrollY + document.body.scrollTop > 0")

        page.reload()
        first.shows(f"-{dragged}")
        twin.shows(f"-{dragged}")
        for _ in range(100):
            if describe(page)[0] == watchers:
                break
            page.wait_for_timeout(200)
        assert describe(page) == [watchers, 0]


def run_cell(page, index):
    page.locator(".jp-Cell .jp-InputPrompt").nth(index).click()
    page.evaluate("jupyterapp.commands.execute('notebook:run-cell').then(() => {})")


def test_the_example_notebook_runs_and_its_maps_are_dragged_in_jupyterlab(browser, tmp_path):
    notebook = json.loads((EXAMPLES / "pump.ipynb").read_text(encoding="utf-8"))
    code = next(cell for cell in notebook["cells"] if cell["cell_type"] == "code")
    more = [
        "other = islandpump.PumpState()\nsecond = islandpump.CycleMap(other)",
        "second",
        "state.clockwise = not state.clockwise",
        "sessions = other.param.watchers.get('scenario', {}).get('value', [])\n"
        "print(f'Q is {state.charge:.6f}, sessions: {len(sessions)}')",
    ]
    notebook["cells"] += [code | {"id": f"more-{i}", "source": s} for i, s in enumerate(more)]
    count = len(notebook["cells"])
    second_map, reverse, report = range(count - 3, count)
    (tmp_path / "pump.ipynb").write_text(json.dumps(notebook))

    with jupyterlab(tmp_path) as url, offline_page(browser, url) as page:
        page.goto(f"{url}lab/tree/pump.ipynb?token=test")
        page.get_by_text("| Idle").wait_for()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")
        printed = page.locator(".jp-OutputArea-output", has_text="Q is")
        printed.wait_for()
        assert not page.locator(
            '[data-mime-type="application/vnd.jupyter.stderr"]'
        ).all_inner_texts()
        expect(
            page.locator(".jp-Cell", has_text="plot(trace)").locator(".bk-Figure")
        ).to_have_count(3)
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
        page.evaluate("jupyterapp.commands.execute('docmanager:save').then(() => {})")
        page.reload()
        first.shows(dragged.removeprefix("-"))
        assert second.drag(20, 20)[1] != f"-{moved}"
