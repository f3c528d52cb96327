"""Decides which hand-ins come from one student. In doubt, both count and the teacher is told."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from physics.base import checkpoint, checks

from .hand_ins import HandIn
from .work import Result, Work


@dataclass
class Student:
    counted: HandIn
    repeats: list[HandIn] = field(default_factory=list)
    # Why another row might be the same student.
    doubts: list[str] = field(default_factory=list)

    def repeat_notes(self) -> list[str]:
        source, work = self.counted.source, self.counted.work
        owner = checks.quote(work.name) if _name_key(work) else "no name"
        return [
            f"{repeat.source}: It is "
            f"{'the same as' if repeat.work.results == work.results else 'an earlier version of'} "
            f"{source} ({owner}), which counts."
            for repeat in self.repeats
        ]


def students_of(hand_ins: Iterable[HandIn]) -> list[Student]:
    """In the order of their names, with the nameless last, whatever the order of `hand_ins`."""
    by_name: defaultdict[str, list[Student]] = defaultdict(list)
    # Of equal hand-ins, "a.json" counts rather than "a (1).json".
    by_source = sorted(hand_ins, key=lambda each: (len(each.source), each.source))
    # A student who forgot their name hands in again from the same browser.
    signed = {h.work.id: name for h in by_source if h.work.id and (name := _name_key(h.work))}
    for hand_in in sorted(by_source, key=lambda each: _progress(each.work), reverse=True):
        checkpoint()
        namesakes = by_name[_name_key(hand_in.work) or signed.get(hand_in.work.id, "")]
        if owner := next((s for s in namesakes if _repeats(hand_in.work, s.counted.work)), None):
            owner.repeats.append(hand_in)
        else:
            namesakes.append(Student(hand_in))
    names = sorted(by_name, key=lambda name: (not name, _sort_key(name), name))
    students = [student for name in names for student in by_name[name]]
    names_by_id = defaultdict(set)
    for student in students:
        names_by_id[student.counted.work.id].add(_name_key(student.counted.work))
    for student in students:
        work = student.counted.work
        if _name_key(work) and len(by_name[_name_key(work)]) > 1:
            student.doubts.append("Another row has the same name, but other work.")
        if work.id and len(names_by_id[work.id]) > 1:
            student.doubts.append("Another row came from the same browser, under another name.")
    return students


def _name_key(work: Work) -> str:
    return " ".join(unicodedata.normalize("NFKC", work.name).casefold().split())


def _sort_key(name: str) -> str:
    """Accents do not count, and seat 9 comes before seat 10."""
    plain = "".join(c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), plain)


def _progress(work: Work) -> tuple[int, bool, str]:
    """This grows as a student goes on, also on a computer whose clock is wrong."""
    steps = sum(r.done + bool(r.prediction) + bool(r.link) for r in work.results)
    return steps, bool(_name_key(work)), work.time


def _repeats(earlier: Work, later: Work) -> bool:
    """Whether `later` is by the same student and holds all of `earlier`."""
    has_ids = bool(earlier.id and later.id)
    if has_ids and earlier.id != later.id:
        return False
    if not has_ids and not _name_key(earlier):
        return earlier == later
    pairs = [(old, later.by_lesson.get(old.lesson)) for old in earlier.results if old.state]
    return all(
        new and _goes_as_far(old, new) and (has_ids or _is_unchanged(old, new))
        for old, new in pairs
    )


def _goes_as_far(old: Result, new: Result) -> bool:
    return bool(new.state) and new.done >= old.done


def _is_unchanged(old: Result, new: Result) -> bool:
    """Without an id, the same predictions and the very same solutions must show who it is."""
    return old.prediction in ("", new.prediction) and (not old.done or old.link == new.link)
