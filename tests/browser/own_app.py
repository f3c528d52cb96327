"""A user's script, without a main guard: three maps on two states. Takes the port."""

import multiprocessing
import sys
import threading

import panel as pn

import islandpump
from islandpump.backend import backend

# Every job counts as slow, which on our own server would start a worker process.
backend._QUICK = backend.Deadline(0, is_trial=True)
shared = islandpump.PumpState()
for_all = islandpump.CycleMap(shared, width=340)


def button(label, action):
    return pn.widgets.Button(label=label, on_click=lambda event: action())


def app():
    own, report = islandpump.PumpState(), pn.pane.Str()
    maps = pn.Row(
        for_all,
        islandpump.CycleMap(shared),
        islandpump.CycleMap(own, sizing_mode="stretch_width", height=560),
    )

    def describe():
        watchers = len(shared.param.watchers["scenario"]["value"])
        report.object = f"{watchers} watchers, {len(multiprocessing.active_children())} processes"

    reverse = threading.Thread(target=lambda: shared.param.update(clockwise=True))
    buttons = pn.Row(
        button("Reverse", reverse.start),
        button("Open a junction", lambda: own.param.update(alpha_0=0.4)),
        button("Describe", describe),
        report,
    )
    return pn.Column(buttons, maps, pn.Spacer(height=2000), sizing_mode="stretch_width")


pn.serve(
    app,
    port=int(sys.argv[1]),
    address="localhost",
    show=False,
    check_unused_sessions_milliseconds=200,
    unused_session_lifetime_milliseconds=3000,
)
