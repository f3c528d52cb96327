"""Reads the arrays of numbers in a MATLAB 5 file, and passes over everything else.

The file is a chain of elements, each with its type and length in front; an array is such a chain
too. SciPy's reader unpacks every object and cell array, however large, and a damaged file can
crash it.
"""

import math
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from physics.base import checkpoint
from physics.files.maps.measured import MAX_POINTS
from physics.files.maps.variables import Unpacking, Variable, labelled
from physics.files.tables.numbers import Numbers

_HEADER_BYTES = 128
_ARRAY, _COMPRESSED = 14, 15  # types of elements
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_STRUCT, _NUMERIC = 2, range(6, 16)  # classes of arrays

# An array's real part, and its imaginary part if it has one. They point into the file's bytes, so
# an array that is left out costs no memory.
_Parts = list[Numbers]


def is_matlab(content: bytes) -> bool:
    """Of version 5, which MATLAB also calls 6 and 7, or of version 7.3."""
    return content.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file", b"MATLAB 7.0 MAT"))


def read_matlab_5(content: bytes, unpacking: Unpacking) -> list[Variable]:
    order = ">" if content[126:_HEADER_BYTES] == b"MI" else "<"
    found = {
        path: parts
        for body in _variables(memoryview(content)[_HEADER_BYTES:], order, unpacking)
        for path, parts in _arrays(body, order)
        # The array without a name holds the contents of all the file's objects.
        if path and parts[0].size > 1
    }
    paths = unpacking.admit(
        {path: (parts[0].size, 8 * len(parts)) for path, parts in found.items()}
    )
    # An array is named without its structs, unless two would then share a name.
    ends = [path.rpartition("/")[2] for path in paths]
    names = ends if len(set(ends)) == len(ends) else paths
    return [labelled(name, _joined(found[path])) for name, path in zip(names, paths, strict=True)]


def _variables(chain: memoryview, order: str, unpacking: Unpacking) -> Iterator[memoryview]:
    """The outermost arrays. Each may be compressed, and then declares its length at its start."""
    stored = {f"variable {n}": each for n, each in enumerate(_elements(chain, order), 1)}
    lengths = {name: len(body) for name, (_, body) in stored.items()}
    for name, (kind, body) in stored.items():
        if kind == _COMPRESSED:
            (lengths[name],) = struct.unpack(
                f"{order}4xI", zlib.decompressobj().decompress(body, 8)
            )
    for name in unpacking.admit({name: (1, length) for name, length in lengths.items()}):
        kind, body = stored[name]
        if kind == _COMPRESSED:
            # With room for one byte more, zlib reads on to its checksum and so notices damage.
            unpacked = zlib.decompressobj().decompress(body, 8 + lengths[name] + 1)
            if len(unpacked) > 8 + lengths[name]:
                raise ValueError(f"{name} is longer than it declares")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _ARRAY:
            raise ValueError(f"{name} is no array")
        yield body


def _arrays(body: memoryview, order: str, path: str = "") -> Iterator[tuple[str, _Parts]]:
    """The arrays of numbers in a variable, which may be a struct of structs, with their paths."""
    checkpoint()
    elements = _elements(body, order)
    kind = struct.unpack_from(f"{order}I", next(elements)[1])[0] & 0xFF if body else None
    if kind != _STRUCT and kind not in _NUMERIC:
        return
    shape = np.frombuffer(next(elements)[1], f"{order}u4")[:32].tolist()
    path += str(next(elements)[1], "latin-1")  # Only an outermost array holds its own name.
    if kind in _NUMERIC:
        real, *imaginary = (np.frombuffer(part, order + _DTYPES[code]) for code, part in elements)
        yield path, [part.reshape(shape, order="F") for part in (real, *imaginary)]
        return
    (width,) = struct.unpack(f"{order}I", next(elements)[1])
    names = str(next(elements)[1], "latin-1")
    fields = [names[i : i + width].partition("\0")[0] for i in range(0, len(names), width or 1)]
    records = math.prod(shape)
    # An array of structs is a table, in which each field of single numbers makes a column.
    columns: dict[str, list[complex]] = defaultdict(list)
    for n, (_, entry) in enumerate(elements if records <= MAX_POINTS else ()):
        for inner, parts in _arrays(entry, order, f"{path}/{fields[n % len(fields)]}"):
            if records == 1:
                yield inner, parts
            elif parts[0].size <= 1:
                columns[inner].append(_joined(parts).item() if parts[0].size else np.nan)
    yield from ((name, [np.array(c)]) for name, c in columns.items() if len(c) == records)


def _joined(parts: _Parts) -> Numbers:
    return parts[0] + 1j * parts[1] if len(parts) > 1 else parts[0].copy()


def _elements(chain: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each element. `order` is the byte order, "<" or ">"."""
    place = 0
    while place < len(chain):
        kind, length = struct.unpack_from(f"{order}II", chain, place)
        if kind >> 16:  # Up to four bytes share one word with their type and length.
            yield kind & 0xFFFF, chain[place + 4 : place + 4 + (kind >> 16)]
            place += 8
            continue
        if place + 8 + length > len(chain):
            raise ValueError("it ends within a variable")
        yield kind, chain[place + 8 : place + 8 + length]
        place += 8 + length + (0 if kind == _COMPRESSED else -length % 8)
