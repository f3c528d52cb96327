"""Files are made from the result on screen, and say what their user must know."""

import asyncio
import base64
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from islandpump.content.presets import presets
from islandpump.files import exports, links, maps
from physics import load_map
from tests.app.local import LocalVisitor, last, opened
from tests.app.proposed import UNCONFIRMED

pytestmark = pytest.mark.usefixtures("no_waiting")

LAB = presets()["circuit"].scenario
# Of the two sines, in V/s.
FASTEST = 2 * np.pi * LAB.drive.frequency * max(LAB.cycle.radii)


async def fetched(visitor, **request):
    size = (await visitor.send(**request))[0]["reply"]["size"]
    pieces = (visitor.piece(offset=at, size=200_000) for at in range(0, size, 200_000))
    return b"".join(base64.b64decode(piece["content"]) for piece in pieces)


@pytest.mark.parametrize(("share", "codes"), [(1, []), (0.5, ["slew_exceeded"])])
def test_a_waveform_beyond_the_slew_limit_is_warned_of(backend, share, codes):
    scenario = replace(LAB, drive=replace(LAB.drive, slew=share * FASTEST))
    assert [each.code for each in exports.waveform_csv(scenario, 30_000, True)[1]] == codes

    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="link", link=links.encode(scenario), words={"tab": "signals"})
        return (await visitor.send(action="csv"))[0]["reply"].get("note", "")

    assert ("2 times as fast" in asyncio.run(visit())) == bool(codes)


def test_a_plot_is_not_saved_once_its_settings_have_changed(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await visitor.send(action="tab", name="fig7")
        await visitor.set("fig7", angle=10)
        text = (await visitor.send(action="csv"))[0]["reply"]["text"]
        assert "| shown with tab=fig7&fig7.angle=10 | scenario link #s=" in text
        visitor.session.visit.set_option("fig7.angle", 20)
        visitor.session.feeds.follow()
        visitor.session.feeds.tab.request(None)
        for action in ("csv", "picture"):
            assert "no plot" in (await visitor.send(action=action))[0]["reply"]["error"]

    asyncio.run(visit())


@pytest.mark.slow
def test_a_measured_map_is_saved_without_its_stand_in_and_no_plot_lets_that_out(backend):
    async def visit():
        visitor = LocalVisitor(backend)
        await opened(visitor, UNCONFIRMED)
        text = (await fetched(visitor, action="export", kind="map-csv")).decode()
        assert "#s=" not in text
        assert_allclose(load_map(text.encode()).values, load_map(UNCONFIRMED).values, rtol=1e-12)
        await visitor.set("map", layer="model")
        await visitor.send(action="tab", name="signals")
        for action in ("csv", "picture", "map-picture", "export"):
            page, _, _ = await visitor.send(action=action, kind="map-npz")
            assert list(page["reply"]) == ["error"]

    asyncio.run(visit())


@pytest.mark.slow
def test_a_fit_has_its_signal_and_its_defaults_after_a_reload(backend):
    content = maps.example().content.replace(b"V_left", b"=1;=2")

    async def visit():
        visitor = LocalVisitor(backend)
        page = await opened(visitor, content)
        await visitor.set("map", layer="difference")
        before = await fetched(visitor, action="export", kind="map-csv")
        assert before.splitlines()[1].startswith(b"x: =1 =2 (V),y: V_right (V),difference: ")
        model, picture = await fetched(visitor, action="model"), last(visitor, "backdrop")
        again = await visitor.reloaded(backend)
        earlier = {"start": page["startLink"], "link": page["link"], **page["measured"]["outcome"]}
        files = [{"name": "a.csv", "size": len(content)}, {"name": "fit", "size": len(model)}]
        again.upload(content + model)
        await again.send(action="measure", files=files, token="t", earlier=earlier, withModel=True)
        assert (await again.send(action="hello"))[0]["layer"] == "difference"
        assert last(again, "backdrop")["range"] == picture["range"]
        after = await fetched(again, action="export", kind="map-csv")
        old, new = (np.loadtxt(f.splitlines()[2:], delimiter=",") for f in (before, after))
        assert_allclose(new[:, 2], old[:, 2], atol=1e-5 * np.std(old[:, 2]))
        await again.send(action="fit-map", refine=True)
        assert "the default circuit" in last(again, "page")["measured"]["outcome"]["report"]

    asyncio.run(visit())
