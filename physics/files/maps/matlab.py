"""Checks the sizes that a MATLAB 5 file declares, before SciPy unpacks it.

SciPy can list only the outermost variables, so the arrays in a struct are counted here. The file
is a chain of elements, each with its type and length in front; an array is such a chain too.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from physics.base import ScenarioError, checkpoint
from physics.files.maps.variables import MAX_NUMBERS, SizeLimit, too_much

_HEADER_BYTES = 128
_ARRAY, _COMPRESSED = 14, 15  # types of elements
_SPARSE, _NUMERIC, _OBJECT = 5, range(6, 16), 17  # classes of arrays
_COMPLEX_FLAG = 0x800
# Enough for a workspace full of settings, and still checked within a second.
_MOST_ELEMENTS = 200_000


def is_matlab(content: bytes) -> bool:
    """Of version 5, which MATLAB also calls 6 and 7, or of version 7.3."""
    return content.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file", b"MATLAB 7.0 MAT"))


def check_sizes(content: bytes) -> None:
    order = ">" if content[126:_HEADER_BYTES] == b"MI" else "<"
    limit, room, count = SizeLimit(), 8 * MAX_NUMBERS, 0
    chains = [memoryview(content)[_HEADER_BYTES:]]
    while chains:
        for kind, body in _elements(chains.pop(), order):
            checkpoint()
            if (count := count + 1) > _MOST_ELEMENTS:
                raise ScenarioError("The file holds too many variables. Save only the map.")
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(body, room + 1)
                if (room := room - len(unpacked)) < 0:
                    raise too_much()
                chains.append(memoryview(unpacked))
            elif kind == _ARRAY and len(body):
                _check_array(body, order, limit)
                chains.append(body)


def _check_array(body: memoryview, order: str, limit: SizeLimit) -> None:
    parts = (part for _, part in _elements(body, order))
    (flags,) = struct.unpack_from(f"{order}I", next(parts))
    if (kind := flags & 0xFF) in (_SPARSE, _OBJECT):
        return
    shape = tuple(side for (side,) in struct.iter_unpack(f"{order}I", next(parts)[:128]))
    if kind in _NUMERIC and math.prod(shape) > 1:
        limit.add(shape, 16 if flags & _COMPLEX_FLAG else 8)
    # SciPy reserves memory for all entries of a cell array or a struct before it reads any. So a
    # short file must not be allowed to declare very many.
    if math.prod(shape) > len(body):
        raise ValueError("an array has fewer entries than it declares")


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
