"""A program that unpacks a MATLAB 5 file from stdin, since a damaged one can crash SciPy.

It answers as hdf5_child.py does. The sizes have been checked by matlab.py.
"""

import io
import json
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.io.matlab import MatlabFunction, MatlabOpaque, loadmat


def _arrays(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers in a variable, which may be a struct of structs."""
    if not isinstance(value, np.ndarray) or isinstance(value, MatlabFunction | MatlabOpaque):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _arrays(f"{path}/{field}", value[field].item())
    elif value.dtype.kind in "fiucb" and value.size > 1:
        yield path, value


def main() -> None:
    # SciPy only warns of a variable that it cannot read, and goes on without it.
    warnings.filterwarnings("error", "Unreadable variable")
    file: Any = io.BytesIO(sys.stdin.buffer.read())
    variables = loadmat(file)
    arrays = {
        path: array
        for name, value in variables.items()
        if not name.startswith("__")
        for path, array in _arrays(name, value)
    }
    ends = [path.rpartition("/")[2] for path in arrays]
    names = ends if len(set(ends)) == len(ends) else list(arrays)
    output = io.BytesIO()
    header: dict[str, Any] = {"sizes": [], "entries": [(name, [], {}) for name in names]}
    output.write(json.dumps(header).encode() + b"\n")
    for array in arrays.values():
        np.save(output, array, allow_pickle=False)
    sys.stdout.buffer.write(output.getbuffer())


if __name__ == "__main__":
    main()
