"""One small map, written as the lab's programs write it."""

import io

import h5py
import numpy as np
from scipy.io import netcdf_file, savemat

X, Y = np.linspace(350, 352.4, 13), np.linspace(-12, -10, 9)  # in mV
VALUES = np.tanh(5 * (X - 351) + 2 * (Y[:, None] + 11)) + 0.1 * Y[:, None]


def holds(measured, x=X / 1e3, y=Y / 1e3, values=VALUES):
    np.testing.assert_allclose(measured.x, x, rtol=1e-6)
    np.testing.assert_allclose(measured.y, y, rtol=1e-6)
    np.testing.assert_allclose(measured.values, values, atol=1e-12)


def codes(measured):
    """Those of its notices, but for the one about units."""
    return {notice.code for notice in measured.notices} - {"unit_assumed"}


def points(x=X, y=Y, values=VALUES):
    """Rows of (y, x, value) in the order of a sweep."""
    return np.stack([*np.meshgrid(y, x, indexing="ij"), values], axis=-1).reshape(-1, 3)


def text(rows, heading="", separator=",", blank_after=None):
    lines = [separator.join(map(repr, row)) for row in np.asarray(rows).tolist()]
    ends = [
        "\n\n" if blank_after and (n + 1) % blank_after == 0 else "\n" for n in range(len(lines))
    ]
    return (heading + "".join(map(str.__add__, lines, ends))).encode()


def matrix(corner="", separator=","):
    heading = separator.join([corner, *map(repr, X.tolist())]) + "\n"
    return text(np.column_stack([Y, VALUES]), heading, separator)


def npz(**arrays):
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def hdf5(fill):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        fill(file)
    return buffer.getvalue()


def matlab_5(compress=True, **variables):
    savemat(buffer := io.BytesIO(), variables, do_compression=compress)
    return buffer.getvalue()


def matlab_73(**variables):
    """A dict is a struct. Every array has two sides at least, and is stored transposed."""

    def fill(group, fields):
        for name, value in fields.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
                kind = "struct"
            elif isinstance(value, str):
                group[name], kind = np.array([[ord(c)] for c in value], "u2"), "char"
            else:
                group[name], kind = np.atleast_2d(value).T, "double"
            group[name].attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        fill(file, variables)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + buffer.getvalue()[128:]


def legacy_hdf5(x=X, y=Y, values=VALUES, written=None):
    """Only the first `written` points are in the file."""
    arrays = {
        "right": (y, [], y.size if written is None else -(-written // len(x))),
        "left": (np.broadcast_to(x, values.shape), ["right"], written),
        "signal": (values, ["right", "left"], written),
    }

    def fill(file):
        for name, (array, gates, count) in arrays.items():
            label = name if name == "signal" else f"{name} (mV)"
            column = file.create_dataset(f"Data Arrays/{name}", data=array.reshape(-1, 1)[:count])
            column.attrs.update(shape=array.shape, label=label, units="['']")
            column.attrs["set_arrays"] = np.array(gates, "S")

    return hdf5(fill)


def netcdf4(**variables):
    """Each is (dimensions, values, attributes); one named like its dimension is a coordinate."""

    def fill(file):
        for name, (dimensions, values, attributes) in variables.items():
            file.create_dataset(name, data=values).attrs.update(attributes)
            if dimensions == [name]:
                file[name].make_scale(name)
        for name, (dimensions, values, _) in variables.items():
            for i, dimension in enumerate(dimensions if dimensions != [name] else []):
                if dimension not in file:
                    file.create_dataset(dimension, (np.shape(values)[i],), "f4").make_scale(
                        "This is a netCDF dimension but not a netCDF variable."
                    )
                file[name].dims[i].attach_scale(file[dimension])

    return hdf5(fill)


def netcdf3(**variables):
    buffer = io.BytesIO()
    with netcdf_file(buffer, "w") as file:
        for name, (dimensions, values, attributes) in variables.items():
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, values.dtype, dimensions)
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
        file.flush()
        return buffer.getvalue()


def gridded(values=VALUES, x=X, y=Y):
    return {
        "signal": (["right", "left"], values, {"units": "A"}),
        "right": (["right"], y, {"units": "mV", "long_name": "Right gate"}),
        "left": (["left"], x, {"units": "mV"}),
    }


def forms():
    """Files that all hold the whole map, with its axes in mV."""
    rows, heading = points(), "right (mV),left (mV),signal (A)\n"
    back = rows.reshape(len(Y), len(X), 3).copy()
    back[1::2] = back[1::2, ::-1]
    random = np.random.default_rng(1)
    jitter = 1 + random.uniform(-1e-6, 1e-6, rows.shape) * [1, 1, 0]
    qtlab = "# Filename: a.dat\n\n" + "".join(
        f"# Column {n}:\n#\tname: {name}\n#\tsize: 9\n#\ttype: coordinate\n"
        for n, name in enumerate(["left (mV)", "right (mV)", "signal (A)"], start=1)
    )
    legacy = '# r_set\tl_set\ts\n# "right (mV)"\t"left (mV)"\t"signal (A)"\n# 9\t13\n'
    german = text(rows, heading).replace(b",", b";").replace(b".", b",")
    stamped = b"".join(b"2026-03-01 10:00:00," + line for line in text(rows).splitlines(True))
    noise = random.normal(size=len(rows))
    flat = {
        "x0": (["dim_0"], rows[:, 1], {"units": '"mV"', "long_name": '"left"'}),
        "x1": (["dim_0"], rows[:, 0], {"units": "mV", "long_name": "right"}),
        "y0": (["dim_0"], noise, {"units": "V", "long_name": "noise"}),
        "y1": (["dim_0"], rows[:, 2], {"units": "A", "long_name": "signal"}),
    }
    twice = {
        name: (["index"], np.tile(column, 2), {"units": unit})
        for name, column, unit in zip(
            ("right", "left", "signal"), rows.T, ("mV", "mV", "A"), strict=True
        )
    }
    twice["index"] = (["index"], np.arange(2 * len(rows)), {})
    gathered = gridded() | {
        "signal": (["multi_index"], rows[:, 2], {}),
        "multi_index": (["multi_index"], np.arange(len(rows)), {"compress": "right left"}),
    }
    mesh = dict(zip(("left_mV", "right_mV"), np.meshgrid(X, Y), strict=True))
    return {
        "csv": text(rows, heading),
        "descending": text(rows[::-1], heading),
        "back and forth": text(back.reshape(-1, 3), heading),
        "repeated": text(np.vstack([rows + np.array([0, 0, d]) for d in (1, -1)]), heading),
        "jitter": text(rows * jitter, heading),
        "id and noise": text(
            np.c_[range(len(rows)), rows[:, :2], noise, rows[:, 2]],
            "id,right/mV,left [mV],Q,signal\n",
        ),
        "row of units": text(rows, "A title\nright left signal\nmV mV A\n", " "),
        "decimal commas": german.decode().encode("utf-16"),
        "time stamps": b"time," + heading.encode() + stamped,
        "legacy QCoDeS": text(rows, legacy, "\t", len(X)),
        "QTLab": text(rows[:, [1, 0, 2]], qtlab + "\n", "\t", len(X)),
        "matrix": matrix("right (mV) \\ left (mV)"),
        "netCDF-4": netcdf4(**gridded()),
        "netCDF-3": netcdf3(**gridded(VALUES[::-1], y=Y[::-1])),
        "multi_index": netcdf4(**gathered),
        "repeated setpoints": netcdf4(**twice),
        "Quantify": netcdf4(**flat),
        "plain HDF5": hdf5(
            lambda f: f.update({"a/left_mV": X, "a/right_mV": Y, "b/signal": VALUES})
        ),
        "npz": npz(signal=VALUES, right_mV=Y, left_mV=X, note="text", gain=3.0),
        "MATLAB 5": matlab_5(left_mV=X, right_mV=Y[:, None], signal=VALUES, note="text", gain=3),
        "MATLAB 7.3": matlab_73(left_mV=X, right_mV=Y[:, None], signal=VALUES, note="9 letters"),
        "legacy QCoDeS HDF5": legacy_hdf5(),
        "npz of a mesh and a list": npz(signal=VALUES, left_mV=mesh["left_mV"], right_mV=Y),
        "npz of meshes": npz(signal=VALUES, **mesh),
    }
