"""In a browser, NumPy's default integer and its indices have only 32 bits."""

import sys

import numpy as np
import pytest

from islandpump.content.presets import presets
from physics import driven_charge, pumped_charge
from physics.driven.results.random_hops import random_run
from physics.driven.results.solving import solve
from physics.driven.solver.mesh import Mesh
from physics.kinetics import states


class NarrowNumpy:
    """NumPy as such a machine has it, for the modules that are given it as their `np`."""

    intp = np.int32

    def __getattr__(self, name):
        return getattr(np, name)

    def arange(self, *limits, dtype=None):
        result = np.arange(*limits, dtype=dtype)
        return result.astype(np.int32) if dtype is None and result.dtype == np.int64 else result

    def array(self, values, dtype=None, **options):
        result = np.array(values, dtype, **options)
        plain = dtype is None and result.dtype == np.int64 and np.abs(result).max(initial=0) < 2**31
        return result.astype(np.int32) if plain else result


@pytest.fixture
def narrow(monkeypatch):
    divided = Mesh.divided

    def strictly(mesh, parts, crowding=None):
        # There np.repeat refuses counts of 64 bits.
        return divided(mesh, parts.astype(np.int32, casting="safe"), crowding)

    def start():
        for name, module in list(sys.modules.items()):
            if name.startswith("physics.") and getattr(module, "np", None) is np:
                monkeypatch.setattr(module, "np", NarrowNumpy())
        monkeypatch.setattr(Mesh, "divided", strictly)
        states._small_graph.cache_clear()

    yield start
    states._small_graph.cache_clear()


@pytest.mark.parametrize(
    ("name", "work"),
    [
        ("three-islands", pumped_charge),
        ("circuit", driven_charge),
        ("five-junctions", driven_charge),
        ("hybrid-turnstile", driven_charge),
    ],
)
def test_the_charge_is_the_same(name, work, narrow):
    scenario = presets()[name].scenario
    wide = work(scenario).charge
    narrow()
    assert work(scenario).charge == pytest.approx(wide, abs=1e-12)


@pytest.mark.slow
def test_the_random_hops_are_the_same(narrow):
    scenario = presets()["four-junctions"].scenario
    wide = random_run(solve(scenario), 5, seed=0)
    narrow()
    assert random_run(solve(scenario), 5, seed=0).counts.tolist() == wide.counts.tolist()
