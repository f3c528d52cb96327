"""What a reload keeps beside the address. The browser holds it, so any replica can take it back."""

from dataclasses import replace

from physics import Scenario

from .. import wire
from ..backend.backend import Backend
from ..files import links
from ..state.sketch import check_drawable
from ..visit.display import Display, Proposal
from ..visit.history import MOST_ASIDE, Step
from ..visit.pins import MAX_PINS, Pins
from ..visit.visit import Visit
from .request import guarded, linked, of_kind, text, texts, two


def kept(visit: Visit) -> wire.Kept:
    """All but the present scenario and its start, which each answer to the page holds anyway."""
    pins = visit.pins.within(visit.scenario.axes)
    message: wire.Kept = {
        **_beside(visit, visit.step),
        "aside": [_kept_step(visit, step) for step in visit.history.aside],
        "pins": [(name, links.encode(pin)) for name, pin in pins.items()],
    }
    if proposal := visit.display.proposal:
        made_for, best = map(links.encode, (proposal.made_for, proposal.best))
        message["proposal"] = {"madeFor": made_for, "best": best, "report": proposal.report}
    return message


def _kept_step(visit: Visit, step: Step) -> wire.KeptStep:
    link, start = links.encode(step.scenario), links.encode(step.start)
    return {"link": link, "start": start, **_beside(visit, step)}


def _beside(visit: Visit, step: Step) -> wire.BesideScenario:
    unfitted = visit.is_unfitted_at(step)
    return {"lesson": step.lesson, "display": step.display.words(), "unfitted": unfitted}


async def restore(visit: Visit, backend: Backend, request: wire.RestoreRequest) -> None:
    async def decoded(link: str) -> Scenario:
        scenario = await linked(backend, link)
        if not scenario.at_rest:
            check_drawable(scenario)
        return scenario

    async def step_of(given: wire.KeptStep) -> Step:
        display = Display()
        for key, word in texts(given["display"]).items():
            display = display.with_word(key, word)
        scenario, start = await decoded(given["link"]), await decoded(given["start"])
        lesson = given["lesson"] if text(given["lesson"]) in visit.lessons else ""
        return Step(scenario, start, lesson, display, accepted=not given["unfitted"])

    present = await step_of(request)
    aside = [await step_of(guarded(each)) for each in of_kind(request["aside"], list)[:MOST_ASIDE]]
    named = map(two, of_kind(request["pins"], list)[:MAX_PINS])
    pins = Pins([(name, await decoded(link)) for name, link in named])
    proposal = None
    if "proposal" in request:
        given = guarded(request["proposal"])
        made_for, best = await decoded(given["madeFor"]), await decoded(given["best"])
        proposal = Proposal(made_for, best, _report(guarded(given["report"])))
    visit.restore(present, [replace(step, set_aside=True) for step in aside], pins)
    visit.propose(proposal)


def _report(given: wire.SearchReport) -> wire.SearchReport:
    rows: list[wire.ResultRow] = [
        {"name": text(row["name"]), "figures": texts(row["figures"])}
        for row in map(guarded, two(given["rows"]))
    ]
    return {"rows": rows, "note": text(given["note"]), "unfinished": bool(given["unfinished"])}
