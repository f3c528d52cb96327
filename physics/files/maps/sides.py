"""Finds the list of voltages that runs along each side of an array.

A side is one of the array's dimensions. A list has a voltage for each index along one side, while a
mesh has the whole array's shape, and a voltage for every point.
"""

from dataclasses import replace

import numpy as np

from physics.base import Notice, ScenarioError, Weight, term
from physics.base.checks import quote
from physics.files.maps import grid
from physics.files.maps.variables import NoVoltagesError, Variable, is_called, listed
from physics.files.tables.numbers import Numbers

_MOST_MESHES = 16


class Sides:
    """Knows along which sides of the signal `main` each list could run.

    `arrays` are all those with the shape of `main`, and each of `lists` is as long as one of its
    sides.
    """

    def __init__(self, main: Variable, arrays: list[Variable], lists: list[Variable]) -> None:
        self._main, self._arrays, self._shape = main, arrays, main.values.shape
        self._places = {v: places for v in lists if (places := self._possible_sides(v))}
        self.lists = list(self._places)
        if len(self.lists) == 2:
            # If one list can only run along one side, the other is left with the rest.
            for one, other in (self.lists, self.lists[::-1]):
                rest = [i for i in self._places[other] if [i] != self._places[one]]
                self._places[other] = rest or self._places[other]

    def _possible_sides(self, voltages: Variable) -> list[int]:
        names, size = self._main.dimensions, len(voltages.values)
        named = [i for i, name in enumerate(names) if (name,) == voltages.dimensions]
        if not named and names and voltages.dimensions:
            return []
        fitting = [i for i in named or range(len(self._shape)) if self._shape[i] == size]
        # A mesh that was saved beside its list shows which way the list runs.
        meshed = [
            i
            for i in fitting
            for array in self._arrays[:_MOST_MESHES]
            if len(fitting) > 1 and np.array_equal(array.values, self.spread(voltages.values, i))
        ]
        return meshed[:1] or fitting

    def spread(self, values: Numbers, side: int) -> Numbers:
        """Repeats a list along the other sides, without a copy."""
        shape = [-1 if i == side else 1 for i in range(len(self._shape))]
        return np.broadcast_to(values.reshape(shape), self._shape)

    @property
    def have_lists(self) -> bool:
        """Whether two sides have a list each. If not, a mesh may hold the missing voltages."""
        return len(self.lists) > 1 and len({i for p in self._places.values() for i in p}) > 1

    def as_meshes(self) -> dict[Variable, Variable]:
        """Each list with a value for every point, to go with a mesh of the other gate."""
        across = 1 - _swept_side(self._arrays)
        return {
            v: replace(v, values=self.spread(v.values, across if across in places else places[0]))
            for v, places in self._places.items()
        }

    def choose(self, x: Variable | None, y: Variable | None) -> list[tuple[Variable, int]]:
        """The lists of x and y, each with its side."""
        if len(self._shape) > 2 and not (x and y):
            raise grid.third_axis(self.lists)
        chosen: dict[str, tuple[Variable, int]] = {}
        for letter, given in sorted({"x": x, "y": y}.items(), key=lambda item: item[1] is None):
            taken = [entry for pair in chosen.values() for entry in pair]
            free = [i for i in range(len(self._shape)) if i not in taken]
            end = -1 if letter == "x" else 0
            voltages = given or self._best(letter, free[end], [v for v, _ in chosen.values()])
            places = [i for i in self._places.get(voltages, ()) if i in free]
            if not places:
                raise ScenarioError(
                    f"{quote(voltages.name)} must run along its own side of the signal."
                )
            chosen[letter] = (voltages, places[end])
        (along_x, x_side), (along_y, y_side) = chosen["x"], chosen["y"]
        if self.may_turn(along_x, along_y):
            # The order must follow from the file alone, whichever gate is named as x.
            last = min(along_x, along_y, key=_x_first)
            x_side, y_side = sorted((x_side, y_side), reverse=last is along_x)
        return [(along_x, x_side), (along_y, y_side)]

    def may_turn(self, x: Variable, y: Variable) -> bool:
        """Whether the array could also be read transposed, since each list fits both sides."""
        return len(set(self._places[x]) & set(self._places[y])) > 1

    def _best(self, letter: str, side: int, taken: list[Variable]) -> Variable:
        """The list that most likely holds the axis `letter`, of those that fit this side."""
        options = [v for v in self.lists if side in self._places[v] and v not in taken]
        best = max((_preference(v, letter) for v in options), default=None)
        options = [v for v in options if _preference(v, letter) == best]
        if len(options) == 2 and not taken and self.may_turn(*options):
            return min(options, key=_x_first)
        if len(options) != 1:
            advice = "fit. Name x and y" if options else "fits. Save them too"
            raise (ScenarioError if options else NoVoltagesError)(
                f"The {self._shape[side]} voltages along {letter} must be in one array, but "
                f"{listed(options)} {advice}."
            )
        return options[0]


def _preference(voltages: Variable, letter: str) -> tuple[bool, ...]:
    """Higher for a likelier axis: in volts, a file's coordinate, named as the axis, or swept."""
    is_coordinate = (voltages.alias,) == voltages.dimensions
    is_swept = grid.runs_one_way(voltages.values)
    return voltages.is_in_volts, is_coordinate, is_called(voltages.name, letter), is_swept


def _x_first(voltages: Variable) -> tuple[list[bool], bool, str]:
    """A key that sorts the likelier x first, which gets the last side, as in z[y, x]."""
    unlike_x = [not merit for merit in _preference(voltages, "x")[:-1]]
    return unlike_x, is_called(voltages.name, "y"), voltages.name.lower()


def _swept_side(arrays: list[Variable]) -> int:
    """The side along which a mesh among these arrays is swept; the last if none is a mesh."""
    for array in arrays:
        values = array.values.real.astype(float)
        steps = [grid.even_step(values.T), grid.even_step(values)]
        if any(steps):
            return int(np.argmax(steps))
    return 1


def order_notice(signal: str, rows: str, columns: str, *, is_turned: bool) -> Notice:
    order = f"a row for each value of {quote(rows)} and a column for each of {quote(columns)}"
    if is_turned:
        return Notice("order_turned", Weight.REMARK, f"{quote(signal)} is read with {order}.")
    text = (
        f"{quote(signal)} is square, and the file does not say which side belongs to which gate. "
        f"It is read with {order}. If the map is mirrored, turn it with {term('--transpose')}."
    )
    return Notice("order_assumed", Weight.WARNING, text)
