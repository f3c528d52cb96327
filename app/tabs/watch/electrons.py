"""Single electrons: seeded batches of random hops, which the browser plays and counts."""

from dataclasses import replace
from typing import Any

import numpy as np
import param

from physics import Drive, Scenario, ScenarioError
from physics.base.digits import right_digits
from physics.driven.results.random_hops import Run, hops_per_cycle, random_run
from physics.driven.results.solving import solve
from physics.driven.solver.chain import Chain
from physics.model.scenario import drive_of, pump_for

from ... import wire
from ...notation.units import ENERGY_UNIT, with_unit
from ..tab import Content, Tab, TabContext
from .islands import frames
from .missed import missed_turns
from .story import PHASE, story_of

# A batch counts this many cycles, or fewer if they hold more hops than that.
_CYCLES, _HOPS = 1000, 100_000
# Of these, the first few come hop by hop.
_SHOWN_CYCLES, _SHOWN_HOPS = 40, 4000
# The eye can follow no more hops in one cycle.
_FOLLOWED = 60
_Hops = list[tuple[float, int]]  # each one's time within its cycle, and its number in the chain


def with_some_drive(scenario: Scenario) -> Scenario:
    """An adiabatic scenario is run at ħΩ ≈ α k_BT: slowly, but with few hops to and fro."""
    if scenario.drive:
        return scenario
    weakest = pump_for(scenario).couplings.extremes(scenario.cycle)[:, 1]
    omega = float(np.clip(weakest[weakest > 0].min(), 1e-10, 0.1))
    device = scenario.device
    speed: dict[str, Any] = {device.speed_name: float(f"{omega / device.units.speed.size:.1g}")}
    return replace(scenario, drive=Drive(**speed))


def batch(scenario: Scenario, seed: int) -> wire.Batch:
    scenario = with_some_drive(scenario)
    state = solve(scenario, variance=False)
    chain, story = state.chain, story_of(scenario, state.sample(PHASE)[0])
    cycles = int(np.clip(_HOPS / max(hops_per_cycle(state), 1), 1, _CYCLES))
    run = random_run(state, cycles, seed=seed, start=PHASE[story.start])
    cycle_of = run.time.astype(np.int64)
    passed = (chain.hops.sense[:, None] * chain.hops.crossed).astype(int).tolist()
    first_cycles = _shown_cycles(chain, run)
    symbol, unit = ("f", "Hz") if scenario.device.gate_names else ("ħΩ", ENERGY_UNIT)
    return {
        **frames(scenario, story),
        "seed": seed,
        "frequency": f"{symbol} = {with_unit(drive_of(scenario).speed, unit, 3)}",
        "charge": state.charge,
        "chargeText": right_digits(state.charge, 1e-8, 3),
        "orderDropped": bool(scenario.device.order),
        "cotunnelling": chain.drive.cotunnelling,
        "first": chain.states[run.first].astype(int).tolist(),
        "counts": run.counts.tolist(),
        "cotunnelled": np.bincount(
            cycle_of[chain.hops.order[run.hop] > 1], minlength=cycles
        ).tolist(),
        "thinned": sum(map(len, first_cycles)) < int((cycle_of < len(first_cycles)).sum()),
        "hops": [[(round(time, 5), passed[hop]) for time, hop in hops] for hops in first_cycles],
        "missed": missed_turns(chain, story, run, len(first_cycles)),
    }


def _shown_cycles(chain: Chain, run: Run) -> list[_Hops]:
    """The hops of the run's first cycles, thinned where there are too many to follow."""
    ends = np.searchsorted(run.time, np.arange(len(run.counts) + 1))
    first_cycles: list[_Hops] = []
    for cycle in range(min(len(run.counts), _SHOWN_CYCLES)):
        part = slice(ends[cycle], ends[cycle + 1])
        hops = list(zip((run.time[part] - cycle).tolist(), run.hop[part].tolist(), strict=True))
        for window in (1e-3, 1e-2, 0.1, 1):
            if len(hops) > _FOLLOWED:
                hops = _without_returns(hops, window, chain.edges)
        if sum(map(len, first_cycles)) + len(hops) > _SHOWN_HOPS:
            break
        first_cycles.append(hops)
    if not first_cycles:
        raise ScenarioError(
            "Thousands of electrons pass in each cycle, too many to show one by one. "
            "Raise the frequency, or lower the bias."
        )
    return first_cycles


def _without_returns(hops: _Hops, window: float, edges: int) -> _Hops:
    """Leave out each hop that is undone within `window`, which changes no count."""
    kept: _Hops = []
    for time, hop in hops:
        if kept and abs(kept[-1][1] - hop) == edges and time - kept[-1][0] < window:
            kept.pop()
        else:
            kept.append((time, hop))
    return kept


async def _gather(work: TabContext) -> Content:
    await work.pause()
    return {"batch": await work.run(batch, work.scenario, work.options["seed"])}


TAB = Tab(
    name="electrons",
    title="Single electrons",
    tip="Whole electrons hop at random, and their count settles on Q",
    gather=_gather,
    # The page asks for each further batch with a random seed. Any is a fair sample, but with this
    # one an electron misses its turn in the very first cycle of the lesson on speed.
    options={"seed": param.Integer(54, bounds=(0, 10**9), label="Seed", precedence=-1)},
)
