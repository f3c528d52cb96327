"""The command in the places where it runs: a pipeline, a container, a user's own folder."""

import json
import os
import re
import subprocess
import sys
from unittest import mock

import pytest

from islandpump.backend.cores import usable_cores
from islandpump.backend.settings import Settings
from islandpump.cli import main
from tests.scenarios import ROOT

CIRCUIT = str(ROOT / "assets" / "presets" / "circuit.json")
SWEEP = ["sweep", CIRCUIT, "--over", " Bias", "--from", "0", "--to", "1uV", "--points", "2"]
KUBERNETES = {
    "ISLANDPUMP_PORT": "tcp://10.0.0.11:80",
    "ISLANDPUMP_PORT_80_TCP": "tcp://10.0.0.11:80",
    "ISLANDPUMP_PORT_80_TCP_PORT": "80",
    "ISLANDPUMP_PORT_80_TCP_ADDR": "10.0.0.11",
    "ISLANDPUMP_SERVICE_HOST": "10.0.0.11",
    "ISLANDPUMP_SERVICE_PORT": "80",
    # A second service, named islandpump-lb.
    "ISLANDPUMP_LB_PORT": "udp://[fd00::1]:80",
}


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        yield pipe


@pytest.mark.parametrize("words", [["charge", CIRCUIT], ["waveform", CIRCUIT], SWEEP, ["--help"]])
def test_a_command_whose_reader_has_left_stops_quietly(words, closed_pipe, capsys):
    with mock.patch("sys.stdout", closed_pipe):
        assert main(words) == 141
    assert "pipe" not in capsys.readouterr().err


def test_python_itself_adds_no_complaint_about_a_closed_pipe(closed_pipe):
    command = [sys.executable, "-m", "islandpump", "--version"]
    ended = subprocess.run(command, stdout=closed_pipe, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_a_result_survives_the_loss_of_its_warnings_reader(closed_pipe, capsys):
    for stream in (closed_pipe, None):
        with mock.patch("sys.stderr", stream):
            assert main(SWEEP) == 0
            assert main(["charge", "none.json"]) == 2
        out = capsys.readouterr().out
        assert ("current (A)" in out, "islandpump:" in out) == (True, False)


def test_a_services_variables_are_neither_settings_nor_misspellings(capsys):
    with (
        mock.patch.dict(os.environ, KUBERNETES, ISLANDPUMP_CACHE_MB=" 64\n"),
        mock.patch("islandpump.web.server.serve") as serve,
    ):
        assert main(["serve"]) == 0
    assert (serve.call_args[0][0].port, serve.call_args[0][0].cache_mb) == (None, 64)
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("own", "platforms", "port"),
    [
        ("tcp://10.0.0.11:80", "", 5006),
        ("tcp://10.0.0.11:80", "8080", 8080),
        ("81\n", "8080", 81),
        ("", " 8080", 8080),
        ("", "/dev/ttyUSB0", 5006),
    ],
)
def test_the_images_health_check_asks_the_port_that_the_server_takes(
    own, platforms, port, monkeypatch
):
    text = (ROOT / "Dockerfile").read_text("utf-8").replace("\\\n", "")
    script = json.loads(re.search(r"HEALTHCHECK .* CMD (.*)", text)[1])[2]
    assert "ISLANDPUMP_PORT=" not in text, "it would overrule the platform's PORT"
    monkeypatch.setenv("ISLANDPUMP_PORT", own)
    monkeypatch.setenv("PORT", platforms)
    with mock.patch("islandpump.web.server.serve") as serve:
        assert main(["serve"]) == 0
    assert (serve.call_args[0][0].port or 5006) == port
    with mock.patch("http.client.HTTPConnection") as connection:
        exec(script, {"exit": bool})
    assert connection.call_args[0] == ("127.0.0.1", port)


def test_a_platforms_port_yields_to_the_flag_and_is_named_if_it_is_bad(monkeypatch, capsys):
    monkeypatch.setenv("PORT", "70000")
    with mock.patch("islandpump.web.server.serve") as serve:
        assert main(["serve", "--port", "81"]) == 0
        with pytest.raises(SystemExit, match="2"):
            main(["serve"])
    assert serve.call_args[0][0].port == 81
    assert "(set by PORT)" in capsys.readouterr().err


@pytest.mark.parametrize("prefix", ["/a/../b", "/%2e", "/a b", "/a?b", "/100%", "/{a}", "/é"])
def test_a_prefix_that_no_browser_would_send_is_refused(prefix, capsys):
    with mock.patch("islandpump.web.server.serve"), pytest.raises(SystemExit, match="2"):
        main(["serve", "--prefix", prefix])
    assert "written as in a URL" in capsys.readouterr().err


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("", {}, 8),
        ("0::/", {"cpu.max": "max 100000\n"}, 8),
        ("0::/", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/", {"cpu.max": "6400000 100000\n"}, 8),
        ("0::/pod/a:b", {"pod/cpu.max": "250000 100000", "pod/a:b/cpu.max": "max 100000"}, 3),
        ("5:memory:/\n4:cpu,cpuacct:/docker/hidden\n0::/", version_1("cpu", "200000\n"), 2),
        ("4:cpu:/job", version_1("cpu", "-1\n") | version_1("cpu/job", "400000\n"), 4),
        ("3:cpuset:/", version_1("cpu", "100000\n"), 8),
        ("nonsense", {"cpu.max": "1 0"}, 8),
    ],
)
def test_the_cores_follow_the_tightest_limit(groups, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores


def test_one_core_gets_one_worker(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3}, raising=False)
    assert Settings().workers == 1
