"""What a visitor sees beside the scenario: in links, over a reload, and with Undo."""

import asyncio
from dataclasses import replace
from urllib.parse import parse_qsl

import pytest

from islandpump.content.presets import presets
from islandpump.files import links
from islandpump.lessons.reader import load_lessons
from islandpump.state.viewport import without_view
from islandpump.tabs import FIGURES
from islandpump.visit.display import Proposal
from islandpump.visit.link_words import follow_link, link_words
from islandpump.visit.visit import Visit
from physics import Polygon
from tests.app.local import LocalVisitor, last
from tests.scenarios import ROOT

pytestmark = pytest.mark.usefixtures("no_waiting")

LOOP = Polygon([(0, 0), (3, 1), (2, 4)])
FORMATS = ROOT / "tests" / "formats"
RELEASED = [
    link
    for name in ("display", "sweeps")
    for link in (FORMATS / f"{name}.link").read_text().split()
]


@pytest.fixture(scope="module")
def lessons():
    return load_lessons()


def drawn(visit):
    visit.change(replace(visit.scenario, cycle=LOOP))
    return visit.scenario


@pytest.mark.parametrize("link", RELEASED, ids=lambda link: link.split("#")[1].split("&")[0])
def test_a_released_links_words_open_and_are_written_again(link):
    words, visit = dict(parse_qsl(link.split("#")[1])), Visit()
    visit.open(links.decode(words.pop("s")))
    assert follow_link(visit, words) == []
    if words.pop("drift.show_charge", None):
        words["drift.quantity"] = "charge"
    assert link_words(visit) == words


def test_a_link_opens_in_spite_of_bad_words_and_has_nothing_to_undo(backend):
    words = {"tab": "fig7", "fig7.angle": "steep", "fig7.tilt": "1", "utm.source": "mail"}
    request = {"link": links.encode(presets()["honeycomb"].scenario), "words": words, "first": True}
    page, _, _ = asyncio.run(answer(backend, action="link", **request))
    assert (page["preset"], page["tab"], page["canUndo"]) == ("honeycomb", "fig7", False)
    note = page["reply"]["note"]
    assert ("'steep'" in note, "'fig7.tilt'" in note, "utm" in note) == (True, True, False)


async def answer(backend, **request):
    return await LocalVisitor(backend).send(**request)


def test_a_link_that_names_only_a_tab_finds_its_view_and_its_settings(backend):
    page, _, _ = asyncio.run(answer(backend, action="display", words={"tab": "fig4"}))
    assert links.decode(page["link"]) == FIGURES["fig4"].scenario
    page, _, _ = asyncio.run(answer(backend, action="display", words={"tab": "staircase"}))
    assert (page["screen"], page["tab"]) == ("learn", "staircase")


def test_undo_takes_back_an_option_in_its_tab_and_an_edit_where_the_visitor_is():
    visit = Visit()
    own = drawn(visit)
    visit.show_tab("fig7")
    visit.set_option("fig7.angle", 10)
    visit.set_control("size", 2)
    visit.show_tab("formula")
    visit.undo()
    assert (visit.scenario, link_words(visit)) == (own, {"tab": "formula"})
    visit.undo()
    assert (visit.scenario, link_words(visit)) == (own, {"tab": "fig7"})
    visit.redo()
    assert visit.display.value("fig7.angle") == 10


@pytest.mark.parametrize(
    "requests",
    [
        [{"action": "tab", "name": name} for name in ("fig3", "fig6", "fig4")],
        [{"action": "reset"}],
        [{"action": "lesson", "name": name} for name in ("area", "direction")],
        [{"action": "screen", "name": "lab"}, {"action": "control", "key": "islands", "value": 3}],
    ],
    ids=["figures", "reset", "lessons", "islands"],
)
@pytest.mark.slow
def test_work_that_is_set_aside_outlives_a_reload(backend, lessons, requests):
    async def visit():
        visitor = LocalVisitor(backend, lessons)
        own = drawn(visitor.session.visit)
        for request in requests:
            await visitor.send(**request)
        assert visitor.session.visit.scenario != own
        again = await (await visitor.reloaded(backend, lessons)).reloaded(backend, lessons)
        assert last(again, "page")["linkWords"] == last(visitor, "page")["linkWords"]
        page, _, _ = await again.send(action="back")
        assert (links.decode(page["link"]), page["lesson"], page["tab"]) == (own, None, "cycle")

    asyncio.run(visit())


@pytest.mark.parametrize("edited", [False, True])
def test_leaving_the_lessons_offers_the_work_that_they_set_aside(lessons, edited):
    visit = Visit(lessons=lessons)
    own = drawn(visit)
    for name in ("area", "blockade"):
        visit.open(lessons[name].task.start, name)
    if edited:
        visit.set_control("temperature", 80)
    assert visit.leave_lesson()
    visit.back_to_mine()
    assert (visit.scenario, visit.lesson) == (own, "")
    fresh = Visit(lessons=lessons)
    fresh.open(lessons["area"].task.start, "area")
    assert not fresh.leave_lesson()


def test_back_to_mine_goes_past_figures_and_many_edits_do_not_push_it_out():
    visit = Visit()
    own = drawn(visit)
    for name in ("fig3", "fig6", "fig7"):
        visit.show_tab(name)
    visit.set_option("fig7.angle", 10)
    visit.back_to_mine()
    assert (visit.scenario, visit.display.tab, visit.history.aside) == (own, "cycle", [])
    visit.redo()
    for angle in range(120):
        visit.set_option("fig7.angle", angle)
    assert [step.scenario for step in visit.history.aside] == [own]


@pytest.mark.parametrize("preset", ["two-islands", "cross-talk"])
def test_the_cycle_returns_with_the_number_of_islands(preset):
    visit = Visit()
    visit.choose_preset(preset)
    visit.set_control("shape", "triangle")
    own = visit.scenario
    for count in (4, 3, 2):
        visit.set_control("islands", count)
    assert visit.scenario == own
    visit.set_control("islands", 4)
    visit.set_control("temperature" if own.drive else "E_C", 45)
    warmer = visit.scenario.device.resized(2)
    visit.set_control("islands", 2)
    assert (visit.scenario.cycle, visit.scenario.device) == (own.cycle, warmer)


@pytest.mark.parametrize("name", ["fig6", "fig8"])
def test_a_figure_of_two_islands_is_not_claimed_for_one(name):
    visit = Visit()
    visit.show_tab("fig4")
    visit.set_control("E_C", 50)
    assert "Fig." not in FIGURES[name].chart(visit.scenario).title
    visit.show_tab(name)
    assert visit.scenario == FIGURES[name].scenario


def test_a_group_opens_on_the_figure_that_suits_the_scenario(backend):
    page, _, _ = asyncio.run(answer(backend, action="preset", name="two-barriers"))
    assert [g["target"] for g in page["tabGroups"] if g["title"] == "One island"] == ["fig4"]


def test_each_lesson_has_its_tab_again_after_another_view(lessons):
    visit = Visit(lessons=lessons)
    for lesson in lessons.values():
        visit.open(lesson.task.start, lesson.name)
        for screen in ("paper", "lab", "learn"):
            visit.show_screen(screen)
        assert visit.display.tab == lesson.tabs[0]


@pytest.mark.slow
def test_a_proposal_holds_only_for_its_own_scenario_and_outlives_a_reload(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="preset", name="circuit")
        own = without_view(visitor.session.visit.scenario)
        best = replace(own, cycle=own.cycle.shifted((1e-5, 0)))
        rows = [{"name": name, "figures": {"error": "0.1"}} for name in ("before", "after")]
        report = {"rows": rows, "note": "", "unfinished": False}
        visitor.session.visit.propose(Proposal(own, best, report))
        await visitor.send(action="hello")
        await visitor.send(action="control", key="clockwise", value=True)
        assert "rows" not in last(visitor, "optimiser")
        assert "No cycle is proposed" in (await visitor.send(action="apply"))[0]["reply"]["error"]
        await visitor.send(action="undo")
        visitor = await visitor.reloaded(backend)
        assert last(visitor, "optimiser")["rows"] == rows
        await visitor.send(action="apply")
        assert visitor.session.visit.scenario.cycle == best.cycle
        assert last(visitor, "optimiser") == {}

    asyncio.run(visit())
