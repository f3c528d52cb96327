import csv
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from islandpump.cli import main
from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.tabs import FIGURES
from islandpump.tabs.paper.figure import paper_scenario
from islandpump.visit.visit import Visit
from physics import Ellipse, Plane, Polygon, ScenarioError, density, pumped_charge


def curves(name, scenario=None, **options):
    chart = FIGURES[name].chart(scenario or paper_scenario(name), **options)
    return {series.label: (series.x, series.y) for series in chart.plots[0].series}


def renormalized(delta, cutoff):
    """The paper's Re ϱ · df/dΔ."""
    shift = -2 * delta * (mp.log(cutoff / (2 * mp.pi)) - mp.digamma(1 + 0.5j * delta / mp.pi).real)
    return -shift / (4 * mp.cosh(delta / 2) ** 2)


def by_cutoff(name):
    drawn = curves(name)
    return {cutoff: drawn[f"E_C = {cutoff} k_BT"] for cutoff in (100, 300, 1000)}


def test_fig_3_meets_the_papers_formula_and_statements():
    peaks = []
    for cutoff, (x, y) in by_cutoff("fig3").items():

        def occupation(delta, cutoff=cutoff):
            return 1 / (mp.exp(delta) + 1) + 0.01 * renormalized(delta, cutoff)

        assert_allclose(y[::20], [-float(mp.diff(occupation, d)) for d in x[::20]], atol=1e-12)
        assert_allclose(y, y[::-1], atol=1e-14)
        assert (x[y.argmax()], y.min() > 0) == (0, True)
        peaks.append(y.max())
    assert peaks[0] == pytest.approx(0.2332774560776, abs=1e-12)
    assert 0.25 > peaks[0] > peaks[1] > peaks[2]


def test_fig_3_changes_sign_for_the_right_barrier():
    mirrored = replace(paper_scenario("fig3"), plane=Plane("delta_1", "alpha_1"))
    assert_allclose(curves("fig3", mirrored)["order 0"][1], -curves("fig3")["order 0"][1])


def test_fig_4_meets_the_papers_formula_and_statements():
    peaks = []
    for cutoff, (x, y) in by_cutoff("fig4").items():
        assert_allclose(y[::20], [float(renormalized(d, cutoff)) for d in x[::20]], atol=1e-12)
        assert_allclose(y, -y[::-1], atol=1e-13)
        peaks.append(y.max())
    assert peaks[0] < peaks[1] < peaks[2]
    dot = curves("fig4")[""][1][0]
    assert dot == pytest.approx(1.4672392251114, abs=1e-12)
    assert dot == pytest.approx(0.01 * density(paper_scenario("fig4"), 0.005, 0.005))


def test_fig_6_peaks_at_the_origin_and_holds_one_electron():
    chart = FIGURES["fig6"].chart(paper_scenario("fig6"))
    x, y, values = chart.columns.values()
    assert (x[values.argmax()], y[values.argmax()]) == (0, 0)
    assert values.max() == pytest.approx(1 / 27)
    assert values.sum() * (x[1] - x[0]) ** 2 == pytest.approx(0.998, abs=1e-3)


def test_fig_7_has_one_symmetric_and_one_asymmetric_cut():
    drawn = curves("fig7")
    (x, across), (_, along) = drawn["Δ_L = −Δ_R"], drawn["Δ_L = Δ_R"]
    assert_allclose(across, across[::-1], atol=1e-15)
    assert np.abs(along - along[::-1]).max() > 1e-3
    assert_allclose(along, density(paper_scenario("fig7"), x, x), atol=1e-15)
    assert_allclose(across, density(paper_scenario("fig7"), x, -x), atol=1e-15)


def test_fig_7s_cuts_turn_about_the_cycles_centre():
    scenario = replace(paper_scenario("fig7"), cycle=Ellipse((1, -2), (1, 1)))
    x, values = curves("fig7", scenario, angle=90)["90°"]
    assert_allclose(values, density(scenario, 1, -2 + x * 2**0.5), atol=1e-15)


def test_fig_8_starts_with_the_weak_law_and_reaches_one():
    drawn = curves("fig8")
    (sides, charges), (_, weak) = drawn["exact"], drawn["weak pumping"]
    assert_allclose(
        np.interp([5, 10, 20], sides, charges), [0.53968335179, 0.90802474321, 0.9983552217]
    )
    assert_allclose(weak, sides**2 / 27, atol=1e-12)
    assert charges[1] == pytest.approx(weak[1], rel=0.01)
    assert np.all(np.diff(charges) > 0)
    assert 0 < 1 - charges[-1] < 1e-3
    assert_allclose(curves("fig8", log_scale=True)["|1 − Q|"][1], 1 - charges)
    assert "about 16" in FIGURES["fig8"].chart(paper_scenario("fig8")).caption


@pytest.mark.parametrize(
    "scenario",
    [
        replace(paper_scenario("fig8"), cycle=Polygon([(0, 5), (7, -4), (-3, -1)])),
        presets()["left-barrier"].scenario,
    ],
)
def test_fig_8_follows_the_users_own_cycle(scenario):
    drawn = curves("fig8", scenario)
    (size,), (charge,) = drawn["this cycle"]
    assert charge == pytest.approx(pumped_charge(scenario).charge, abs=1e-9)
    assert np.interp(size, *drawn["exact"]) == pytest.approx(charge, abs=2e-3)


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("preset", presets())
def test_a_figure_draws_any_preset_or_says_what_it_needs(name, preset):
    scenario = presets()[preset].scenario
    options = {"log_scale": True} if name == "fig8" else {}
    if FIGURES[name].fits(scenario):
        (plot,) = FIGURES[name].chart(scenario, **options).plots
        assert plot.y_limits[0] < plot.y_limits[1]
    else:
        with pytest.raises(ScenarioError, match="This figure needs"):
            FIGURES[name].chart(scenario)


def test_a_figure_opens_with_the_papers_settings_but_keeps_the_visitors_own_work():
    visit = Visit()
    visit.show_tab("fig8")
    assert visit.scenario == paper_scenario("fig8")
    visit.set_control("shape", "triangle")
    own = visit.scenario
    visit.show_tab("fig7")
    assert visit.scenario == own
    visit.show_tab("fig4")
    assert visit.scenario == paper_scenario("fig4")
    visit.undo()
    assert visit.scenario == own


@pytest.mark.slow
def test_the_command_writes_each_figures_data_with_its_scenario(tmp_path):
    assert main(["figures", "-o", str(tmp_path / "new")]) == 0
    for name in FIGURES:
        origin, *lines = (tmp_path / "new" / f"{name}.csv").read_text("ascii").splitlines()
        assert links.decode(origin.split("#s=")[1]) == paper_scenario(name)
        columns = FIGURES[name].chart(paper_scenario(name)).columns
        table = np.array(list(csv.reader(lines[1:])), dtype=float)
        assert_allclose(table.T, list(columns.values()), rtol=1e-11)
    assert main(["figures", "-o", str(tmp_path / "new" / "fig3.csv")]) == 2
