"""A small app of your own. Run it with `panel serve docs/examples/pump_app.py`."""

import panel as pn

import islandpump

pn.extension()
state = islandpump.PumpState()


def currents(scenario):
    return islandpump.plot(islandpump.trace_cycle(scenario))


pn.Row(
    pn.Param(state),
    islandpump.CycleMap(state, width=440),
    pn.panel(pn.bind(currents, state.param.scenario)),
).servable(title="My pump")
