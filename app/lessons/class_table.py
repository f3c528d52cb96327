"""One table of a class, for the page and for the command: a row a student, a column a lesson."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .. import wire
from .hand_ins import Fault, HandIn
from .lesson import Lesson
from .marks import choice_made, choices_of, counted, mark_of, marks_in_words, score
from .repeats import Student, students_of
from .work import MAX_LESSONS


@dataclass(frozen=True)
class LessonColumn:
    name: str
    title: str
    lesson: Lesson | None  # None if only the hand-ins have it
    done: int
    tally: list[wire.Votes]  # empty if nothing is asked


@dataclass(frozen=True)
class ClassTable:
    lessons: Mapping[str, Lesson]
    columns: list[LessonColumn]
    students: list[Student]
    faults: list[Fault]

    def summary(self) -> str:
        marks: Counter[str] = Counter()
        for student in self.students:
            marks.update(score(student.counted.work, self.lessons))
        return f"{counted(len(self.students), 'student')}. {marks_in_words(marks)}".strip()

    def repeat_notes(self) -> list[str]:
        return [note for student in self.students for note in student.repeat_notes()]


def class_table(found: Iterable[HandIn | Fault], lessons: Mapping[str, Lesson]) -> ClassTable:
    hand_ins, faults = [], []
    other_lessons: set[str] = set()
    for each in found:
        if isinstance(each, Fault):
            faults.append(each)
            continue
        names = other_lessons | {r.lesson for r in each.work.results if r.state} - lessons.keys()
        if len(names) > MAX_LESSONS:
            reason = f"With it, the class would have more than {MAX_LESSONS} unknown lessons."
            faults.append(Fault(each.source, reason))
        else:
            hand_ins.append(each)
            other_lessons = names
    students = students_of(hand_ins)
    # A lesson that the teacher lacks follows the others, if anybody has begun it.
    titles = {name: lesson.title for name, lesson in lessons.items()}
    for student in students:
        for result in student.counted.work.results:
            if result.state:
                titles.setdefault(result.lesson, result.title or result.lesson)
    columns = [_column(name, title, lessons.get(name), students) for name, title in titles.items()]
    return ClassTable(lessons, columns, students, faults)


def _column(name: str, title: str, lesson: Lesson | None, students: list[Student]) -> LessonColumn:
    results = [r for student in students if (r := student.counted.work.by_lesson.get(name))]
    made = [(r.prediction, choice_made(lesson, r)) for r in results if r.prediction]
    counts = Counter(text for text, choice in made if choice)
    others = Counter(text for text, choice in made if not choice)
    votes = [(c.text, counts[c.text], mark_of(lesson, c), True) for c in choices_of(lesson)]
    votes += [(text, count, "unmarked", False) for text, count in others.most_common()]
    tally = [wire.Votes(text=t, count=n, mark=m, offered=offered) for t, n, m, offered in votes]
    return LessonColumn(name, title, lesson, sum(result.done for result in results), tally)
