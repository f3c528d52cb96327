import io
import zipfile
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

from physics import ScenarioError, load_map
from physics.base.interrupt import InterruptError, watched
from physics.files.maps import binary
from physics.files.maps.measured import derivative, level_rows
from tests.physics import map_files as files
from tests.physics.map_files import VALUES, X, Y, holds

FORMS = files.forms()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_map(form):
    measured = load_map(FORMS[form])
    holds(measured)
    assert (measured.names, measured.units[:2]) == (("left", "right", "signal"), ("mV", "mV"))


@pytest.mark.parametrize("form", FORMS)
def test_naming_the_slow_axis_x_transposes_the_map(form):
    choice = {"x": "right"} if len(form) % 2 else {"y": "left"}
    holds(load_map(FORMS[form], **choice), Y / 1e3, X / 1e3, VALUES.T)


@pytest.mark.parametrize(
    "content",
    [files.text(files.points(), "", "\t"), files.text(files.points(), "0,1,2\n"), files.matrix()],
    ids=["bare", "numbered", "matrix"],
)
def test_values_without_a_unit_are_volts_unless_one_is_given(content):
    holds(load_map(content), X, Y)
    assert "taken as volts" in load_map(content).notices[0]
    holds(load_map(content, unit="mV"))
    holds(load_map(content, unit=("uV", "V")), X / 1e6, Y)


def test_a_heading_may_begin_like_an_archive():
    holds(load_map(files.text(files.points(), "PK_right (mV),PK_left (mV),signal\n")))


def test_a_matrix_may_lack_its_corner():
    holds(load_map(files.matrix(separator=" ")), X, Y)


def test_an_interrupted_sweep_ends_in_nans():
    expected = VALUES[:6].copy()
    expected[5, 4:] = np.nan
    rows = files.points()[: 5 * len(X) + 4]
    holds(load_map(files.text(rows) + b"-10.75"), X, Y[:6], expected)
    index = (["multi_index"], np.arange(len(rows)), {"compress": "right left"})
    cut = files.gridded() | {"signal": (["multi_index"], rows[:, 2], {}), "multi_index": index}
    holds(load_map(files.netcdf4(**cut)), y=Y[:6] / 1e3, values=expected)


@pytest.mark.parametrize("missing", ["nan", "", "#N/A", "9.9e37", "inf"])
def test_a_missing_value_is_nan(missing):
    expected = VALUES.copy()
    expected[2, 3] = np.nan
    content = files.text(files.points(values=expected)).replace(b"nan", missing.encode())
    holds(load_map(content), X, Y, expected)


def test_uneven_steps_are_kept_and_a_readback_is_not_taken_for_steps():
    x = np.r_[0, 1, 2, 2.02, 2.04, 2.06, 2.08, 2.1, 3, 4, 5, 8, 9]
    holds(load_map(files.text(files.points(x))), x, Y)
    rows = files.points()
    rows[:, :2] += np.random.default_rng(0).normal(0, 0.005, (len(rows), 2))
    measured = load_map(files.text(rows))
    np.testing.assert_allclose(measured.x, X, atol=0.01)
    np.testing.assert_allclose(measured.values, VALUES)


def test_packed_integers_are_unpacked():
    packed = np.rint(VALUES * 100).astype("i2")
    packed[0, 0] = -999
    signal = (["right", "left"], packed, {"scale_factor": 0.5, "_FillValue": np.int16(-999)})
    content = files.netcdf3(**files.gridded() | {"signal": signal})
    holds(load_map(content), values=np.where(packed == -999, np.nan, packed / 2))


def test_a_complex_signal_gives_the_quadrature_that_holds_the_structure():
    signal = (VALUES + 5j) * np.exp(0.7j)
    rows = files.points().tolist()
    cells = "".join(f"{y}\t{x}\t{z}\n" for (y, x, _), z in zip(rows, signal.ravel(), strict=True))
    holds(load_map(cells.encode(), unit="mV"))
    content = files.netcdf4(**files.gridded(signal))
    holds(load_map(content))
    holds(load_map(content, signal="signal.abs"), values=abs(signal))
    assert "signal.phase" in load_map(content).signals


def test_the_other_signals_are_listed_and_can_be_chosen():
    measured = load_map(FORMS["Quantify"], signal="noise")
    assert (measured.signals, measured.axes) == (("noise", "signal"), ("left", "right"))
    assert abs(np.corrcoef(measured.values.ravel(), VALUES.ravel())[0, 1]) < 0.3
    with pytest.raises(ScenarioError, match=r"signal must be one of .*'noise'"):
        load_map(FORMS["Quantify"], signal="current")


def test_arrays_need_no_file():
    holds(load_map(VALUES[:, ::-1].tolist(), x=X[::-1], y=Y, unit="mV"))
    y, x, values = np.random.default_rng(0).permutation(files.points()).T
    holds(load_map(values, x=x, y=y), X, Y)

    class DataArray(SimpleNamespace):
        def __array__(self, dtype=None, copy=None):
            return self.values

    signal, right, left = (
        DataArray(dims=dims, values=v, attrs=attrs, dtype=v.dtype, shape=v.shape, name=name)
        for name, (dims, v, attrs) in files.gridded().items()
    )
    signal.coords = {"left": left, "right": right}
    holds(load_map(signal))


def test_a_third_list_of_the_same_length_needs_a_choice():
    content = files.npz(P1=X[:9], P2=Y, P3=Y + 1, z=VALUES[:, :9])
    with pytest.raises(ScenarioError, match=r"'P1', 'P2', 'P3' fit\. Name x and y"):
        load_map(content)
    holds(load_map(content, x="P1", y="P2"), X[:9], Y, VALUES[:, :9])


def _external_storage(file):
    file.create_dataset("z", (9, 13), "f8", external=[("other.bin", 0, 936)])


def _virtual(file):
    layout = h5py.VirtualLayout((9, 13), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "z", (9, 13))
    file.create_virtual_dataset("z", layout)


def _npz_that_claims(shape):
    header, buffer = io.BytesIO(), io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("z.npy", header.getvalue())
    return buffer.getvalue()


_LINKS = {"away": h5py.ExternalLink("other.h5", "/"), "a": h5py.SoftLink("/away/z")}
_THREE = np.vstack([np.c_[np.full(VALUES.size, b), files.points()] for b in (0.1, 0.2, 0.3)])
REFUSED = {
    "outside the file": [
        files.hdf5(lambda file: file.update(_LINKS)),
        files.hdf5(_external_storage),
        files.hdf5(_virtual),
    ],
    "pickled": [files.npz(x=X, y=Y, z=np.array([{}], dtype=object))],
    "at most 2048 × 2048": [
        files.hdf5(lambda file: file.create_dataset("z", (50_000, 50_000), "f8", chunks=True)),
        _npz_that_claims((2100, 2100)),
        b"1,2,3\n" * 4_300_000,
    ],
    "damaged or incomplete": [FORMS[form][:-200] for form in ("npz", "netCDF-3", "netCDF-4")],
    "more than two quantities": [files.text(_THREE, "B,right,left,signal\n")],
    "must be a gate voltage, but is in T": [files.text(files.points(), "B (T),V (V),I\n")],
    "form a grid": [files.text(files.points()[:13]), files.text(VALUES[:, :4] ** 2)],
    "Line 4 must hold only numbers, but holds 'oops'": [FORMS["csv"].replace(b"350.4", b"oops", 1)],
    "must hold rows": [b"", b"just words\n"],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    for content in REFUSED[cause]:
        with pytest.raises(ScenarioError, match=cause):
            load_map(content)


def test_a_crash_of_the_hdf5_library_is_a_refusal(monkeypatch, tmp_path):
    (tmp_path / "hdf5_child.py").write_text("import os; os.abort()")
    monkeypatch.setattr(binary, "__file__", str(tmp_path / "binary.py"))
    with pytest.raises(ScenarioError, match="damaged or incomplete"):
        load_map(FORMS["netCDF-4"])


def test_damage_raises_no_other_error():
    random, refused = np.random.default_rng(0), 0
    for form in [*list(FORMS)[:12], "npz", "netCDF-3"] * 15:
        content = np.frombuffer(FORMS[form], "u1").copy()
        content[random.integers(min(400, len(content)), size=3)] = random.integers(256, size=3)
        try:
            load_map(content.tobytes())
        except ScenarioError:
            refused += 1
    assert 50 < refused < 210


def test_an_interruption_is_not_taken_for_damage():
    def stop(_):
        raise InterruptError

    with watched(stop), pytest.raises(InterruptError):
        load_map(FORMS["npz"])


def test_levelling_removes_row_offsets_and_the_derivative_is_per_volt():
    x = np.r_[0, 1, 3, 4, 7.0]
    plane = 2 * x + 3 * Y[:, None]
    measured = load_map(plane, x=x, y=Y)
    np.testing.assert_allclose([derivative(measured, a).mean() for a in "xy"], [2, 3])
    shifted = 2 * x + np.random.default_rng(0).normal(size=(9, 1))
    shifted[4], shifted[6, 2] = np.nan, np.nan
    expected = np.where(np.isnan(shifted), np.nan, shifted[0])
    np.testing.assert_allclose(level_rows(shifted), expected, atol=1e-12)
