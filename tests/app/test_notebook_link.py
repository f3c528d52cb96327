"""What a CycleMap does for front ends that the browser tests do not run."""

import asyncio
import json
import sys

import panel as pn
import pytest
from bokeh.document import Document
from panel.models.esm import DataEvent

import islandpump
from islandpump.outputs.voila import prefer_ipywidgets


def test_each_message_leaves_once_as_a_change_of_a_property_even_while_the_document_is_held():
    """A held document keeps only a property's last change, and marimo passes on only changes."""
    sent = []

    async def converse():
        cycle, document = islandpump.CycleMap(), Document()
        model = cycle.get_root(document)
        document.add_root(model)
        document.on_change(lambda change: sent.append(json.loads(change.new)))
        document.hold("combine")
        for _ in range(3):
            document.callbacks.trigger_event(DataEvent(model, {"view": "a", "open": True}))
        for _ in range(10):
            await asyncio.sleep(0)
        document.unhold()
        cycle._cleanup(model)
        await asyncio.sleep(0)
        return model.data.inbox

    assert asyncio.run(converse()) == ""
    assert [(each["serial"], each["name"]) for each in sent] == [(i, "opened") for i in range(3)]


def test_marimo_gets_a_new_object_for_each_display():
    cycle = islandpump.CycleMap(sizing_mode="stretch_width")
    first, second = cycle._display_(), cycle._display_()
    assert first is not second
    assert (first.objects, first.sizing_mode) == ([cycle], "stretch_width")


def test_under_voila_a_missing_package_is_named(monkeypatch):
    monkeypatch.setenv("VOILA_KERNEL_ID", "1")
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    monkeypatch.setitem(sys.modules, "jupyter_bokeh", None)
    with pytest.warns(UserWarning, match="pip install jupyter_bokeh"):
        prefer_ipywidgets()
    assert pn.config.comms == "default"
