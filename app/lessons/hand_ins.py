"""Finds the hand-ins in what a teacher has: their files, any text with their links, or a zip."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from physics.base import ScenarioError, checkpoint

from ..files.links import MAX_LINK_LENGTH
from .work import Work, is_work, work_from_json, work_from_link

MAX_FILE_BYTES = 10_000_000  # but for a zip archive, whose members each have this limit
_LONGEST_SOURCE = 300
_SYSTEM_FILES = ("__macosx", "thumbs.db", "desktop.ini")

# A mail program breaks a long link anywhere, and may put ">" or "=" at each break.
_BREAK = r"(?:=?[ \t]*+[\r\n][\s>]*+)?"
_WORK = _BREAK + _BREAK.join("work") + _BREAK
# The start of a link's content. A mail filter may have escaped the "#" and the "=". Students also
# send the page's address by mistake, which holds no work but must not be passed over in silence.
_LINK = re.compile(
    rf"(?P<work>(?:[#&?]|&amp;|%23|%26){_WORK}(?:=3D|=|%3D))|#(?:lesson|s|view)=", re.IGNORECASE
)
_WRAPPED_WORD = re.compile(r"[A-Za-z0-9_\s>=-]+")
_ADDRESS = re.compile(r"[\w=&;%-]*")
_HOW = "Ask the student to press Lessons, then Hand in."


@dataclass(frozen=True)
class HandIn:
    source: str  # the file's name, with the line if it holds several links
    work: Work


@dataclass(frozen=True)
class Fault:
    source: str
    reason: str

    def __str__(self) -> str:
        return f"{self.source}: {self.reason}"


def hand_ins_in(name: str, content: bytes) -> Iterator[HandIn | Fault]:
    """All that one file holds. It gives at least one hand-in or fault, and never raises for one."""
    if content.startswith(b"PK\x03\x04"):
        return _in_archive(printable(name), content)
    return _in_file(printable(name), content)


def printable(name: str) -> str:
    """Students name their own files, and a terminal would obey the control characters in a name."""
    return "".join(c if c.isprintable() else "?" for c in " ".join(name.split()))[-_LONGEST_SOURCE:]


def is_hidden(name: str) -> bool:
    """Whether it is one of the files that a system leaves in folders by itself."""
    return name.startswith(".") or name.lower() in _SYSTEM_FILES


def _in_archive(source: str, content: bytes) -> Iterator[HandIn | Fault]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        yield Fault(source, "The archive is damaged. Download it again.")
        return
    members = [
        member
        for member in archive.infolist()
        if not (member.filename.endswith("/") or any(map(is_hidden, member.filename.split("/"))))
    ]
    # The files of office programs are zip archives too.
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        yield Fault(source, "It is an office document. Save it as CSV or text, or copy its links.")
    elif not members:
        yield Fault(source, "The archive holds no file.")
    else:
        for member in members:
            name = printable(f"{source}/{member.filename}")
            if (unpacked := _unpacked(archive, member)) is None:
                yield Fault(name, "It is locked, damaged or packed in a rare way. Unpack it first.")
            else:
                yield from _in_file(name, unpacked)


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes | None:
    # With the other methods, Python cannot stop at a limit of size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return None
    try:
        with archive.open(member) as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OverflowError):
        return None


def _in_file(source: str, content: bytes) -> Iterator[HandIn | Fault]:
    checkpoint()
    if len(content) > MAX_FILE_BYTES:
        yield Fault(source, f"It has more than {MAX_FILE_BYTES // 10**6} MB, so it is no hand-in.")
    elif is_work(content):
        try:
            yield HandIn(source, work_from_json(content))
        except ScenarioError as error:
            yield Fault(source, str(error))
    else:
        yield from _in_text(source, content.decode(json.detect_encoding(content), "replace"))


def _in_text(source: str, text: str) -> Iterator[HandIn | Fault]:
    text = re.sub(r"\r+\n?", "\n", text)
    starts = list(_LINK.finditer(text))
    # The teacher's own address holds a lesson or a scenario first, and then the student's work.
    starts = [
        start
        for start, after in pairwise([*starts, None])
        if start and (start["work"] or not after or not _same_address(start, after))
    ]
    if not starts:
        empty = not text.strip()
        yield Fault(
            source, "It is empty." if empty else "It is no hand-in, and has no link to one."
        )
    line, counted = 1, 0
    for start in starts:
        checkpoint()
        line, counted = line + text.count("\n", counted, start.start()), start.start()
        place = f"{source}, line {line}" if len(starts) > 1 else source
        if not start["work"]:
            yield Fault(place, f"The link holds a lesson or a scenario, but no work. {_HOW}")
            continue
        try:
            yield HandIn(place, work_from_link(_word_at(text, start.end())))
        except ScenarioError as error:
            yield Fault(place, str(error))


def _same_address(first: re.Match[str], second: re.Match[str]) -> bool:
    joined = _ADDRESS.fullmatch(first.string, first.end(), second.start())
    return bool(joined) and second[0].startswith("&")


def _word_at(text: str, start: int) -> str:
    """A link's content, joined across line breaks.

    The words that follow the link may come along. They do no harm, since compressed data marks
    its own end and carries a checksum.
    """
    wrapped = _WRAPPED_WORD.match(text, start)
    word = re.sub(r"[\s>=]", "", wrapped[0])[:MAX_LINK_LENGTH] if wrapped else ""
    return word + "A" * (-len(word) % 4)
