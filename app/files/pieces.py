"""Files cross the socket in small pieces, each answered before the next is sent.

So nothing queues behind a file on a slow link, and silence still means that the link is dead.
A request over HTTP would not do, since a proxy could send it to another replica.
assets/js/server/transfer.js is the other end.
"""

import base64
from dataclasses import dataclass
from typing import ClassVar
from weakref import WeakSet, WeakValueDictionary

from physics.base import ScenarioError, checks

from .. import wire
from ..backend.runner import BusyError

MAX_PIECE_BYTES = 256_000
# For the files of one upload together, and for all that are under way or being read.
MAX_UPLOAD_BYTES, _MAX_SERVER_BYTES = 100_000_000, 400_000_000
_DAMAGED = "The file was damaged on its way. Try again."


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


def names_of(files: tuple[Upload, ...]) -> str:
    return " and ".join(checks.quote(file.name) for file in files)


class Transfer:
    """What one visitor has under way: one upload of any number of files, or one download."""

    _all: ClassVar[WeakSet["Transfer"]] = WeakSet()
    _taken: ClassVar[WeakValueDictionary[int, Upload]] = WeakValueDictionary()

    def __init__(self) -> None:
        self._bytes = bytearray()
        self._all.add(self)

    def clear(self) -> None:
        self._bytes = bytearray()

    def answer(self, piece: wire.Piece) -> wire.Receipt:
        """The receipt for a piece that is sent or asked for. An empty one is a sign of life."""
        piece = piece if isinstance(piece, dict) else {}
        try:
            match piece.get("offset"), piece.get("content"), piece.get("size"):
                case int(offset), str(content), _:
                    self._put(offset, content)
                case int(offset), _, int(size):
                    return {"content": self._get(offset, size)}
        except ScenarioError as error:
            self.clear()
            return {"error": str(error)}
        return {}

    def take(self, listing: wire.Listing) -> tuple[Upload, ...]:
        """The uploaded files, by the names and sizes in `listing`."""
        received, files, start = memoryview(self._bytes), [], 0
        self.clear()
        entry: wire.ListedFile
        for entry in listing if isinstance(listing, list) else []:
            match (entry.get("name"), entry.get("size")) if isinstance(entry, dict) else None:
                case str(name), int(size) if size >= 0:
                    files.append(Upload(name, bytes(received[start : start + size])))
                    start += size
                case _:
                    raise ScenarioError(_DAMAGED)
        if not files or start != len(received):
            raise ScenarioError(_DAMAGED)
        self._taken.update({id(file): file for file in files})
        return tuple(files)

    def offer(self, content: bytes) -> None:
        """Keep a file until the page has fetched it."""
        self.clear()
        self._append(content)

    def _put(self, offset: int, content: str) -> None:
        if offset == 0:
            self.clear()
        try:
            data = base64.b64decode(content, validate=True)
        except ValueError as error:
            raise ScenarioError(_DAMAGED) from error
        if offset != len(self._bytes):
            raise ScenarioError(_DAMAGED)
        if offset + len(data) > MAX_UPLOAD_BYTES:
            raise ScenarioError(f"The page takes up to {MAX_UPLOAD_BYTES // 10**6} MB at once.")
        self._append(data)

    def _get(self, offset: int, size: int) -> str:
        if not (0 <= offset < len(self._bytes) and 0 < size <= MAX_PIECE_BYTES):
            raise ScenarioError(_DAMAGED)
        data = self._bytes[offset : offset + size]
        if offset + size >= len(self._bytes):
            self.clear()
        return base64.b64encode(data).decode()

    def _append(self, data: bytes) -> None:
        held = sum(len(transfer._bytes) for transfer in self._all)
        held += sum(len(file.content) for file in self._taken.values())
        if held + len(data) > _MAX_SERVER_BYTES:
            raise BusyError("The server is busy with other visitors' files. Try again soon.")
        self._bytes += data
