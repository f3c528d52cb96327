"""Our outputs bring their scripts along, and other people's outputs stay as they are."""

import json

import pytest
from jupyter_client.manager import run_kernel

MB = 10**6
OTHERS = "pn.widgets.Button(name='Not ours')"
IMPORTS = "import islandpump\nfrom islandpump import *"
# Everything that Panel lets a user set, and each attribute of the classes and module that we touch
SETTINGS = """
def settings():
    from bokeh.models import ImportedStyleSheet
    from panel.io import notebook
    names = [name.lstrip("_") for name in pn.config.param]
    return (
        {name: repr(getattr(pn.config, name, None)) for name in names},
        dict(vars(ImportedStyleSheet)),
        type(notebook.send),
    )
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a cell in a new kernel, and returns its outputs as JSON."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    with run_kernel(cwd=str(tmp_path)) as client:

        def run(code):
            messages = []
            reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
            assert reply["content"]["status"] == "ok", reply["content"]
            shown = ("display_data", "execute_result")
            return json.dumps([each["content"] for each in messages if each["msg_type"] in shown])

        yield run


@pytest.mark.slow
def test_importing_changes_no_setting_and_no_output_in_colab(run):
    run(f"import panel as pn\npn.extension(comms='colab'){SETTINGS}")
    before = run(OTHERS)
    run("before = settings()")
    assert run(f"{IMPORTS}\nassert settings() == before") == "[]"
    assert len(run("CycleMap(PumpState())")) < MB
    assert len(run(OTHERS)) == pytest.approx(len(before), rel=0.02)


@pytest.mark.slow
def test_our_first_output_brings_the_scripts_and_no_other_output_grows(run):
    assert len(run(f"{IMPORTS}\nimport panel as pn\npn.extension()")) < MB
    before = run(OTHERS)
    assert len(run("state = PumpState()\nCycleMap(state)")) > 2 * MB
    for ours in ("pn.Param(state)", "plot(trace_cycle(state))"):
        output = run(ours)
        assert len(output) < MB
        assert "data:text/css" in output
    after = run(OTHERS)
    assert "data:text/css" not in after
    assert len(after) == pytest.approx(len(before), rel=0.2)


@pytest.mark.slow
def test_a_user_can_decline_the_scripts(run):
    run(f"{IMPORTS}\nimport panel as pn\npn.extension(inline=False)")
    output = run("CycleMap(PumpState())")
    assert "Pumping cycle" in output
    assert len(output) < MB
