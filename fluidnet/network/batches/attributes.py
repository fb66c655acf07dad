"""The attributes of several elements of one class, by name rather than by element."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import repeat
from operator import is_, itemgetter
from typing import Any

import numpy as np

from fluidnet.compiling.memory import Floats, Indices

_OWN = ("name", "joined")  # each element has its own, which are kept apart
_ABSENT = Ellipsis  # in place of an attribute that a member lacks, and its class too


class Column(np.ndarray):
    """Stands for a float in code that was written for one element, so that it serves many.

    It can be branched on only if all would take the same branch. Whatever needs one number raises.
    """

    __class__ = float  # type: ignore[assignment]  # for `isinstance`

    def __bool__(self) -> bool:
        values = np.asarray(self)
        if (some := bool(values.any())) and not values.all():
            raise ValueError("the elements take different branches")
        return some


class Attributes:
    """A value is `shared` by all, or else is `varied`: an array of floats, or a list."""

    def __init__(
        self, kind: Any, count: int, shared: dict[str, Any], varied: dict[str, Any]
    ) -> None:
        self.kind, self.count, self.shared, self.varied = kind, count, shared, varied

    @classmethod
    def gather(cls, kind: type, owns: Sequence[dict[str, Any]]) -> "Attributes":
        """From each member's `vars`."""
        first, count = owns[0], len(owns)
        if count == 1:
            return cls(kind, 1, {key: x for key, x in first.items() if key not in _OWN}, {})
        found = cls(kind, count, {}, {})
        if sum(map(len, owns)) == count * len(first):
            with suppress(KeyError):  # unless some have other keys
                for key in first:
                    if key not in _OWN:
                        found._put(key, list(map(itemgetter(key), owns)))
                return found
        for key in sorted(set().union(*owns).difference(_OWN)):
            found._put(key, list(map(dict.get, owns, repeat(key), repeat(found._default(key)))))
        return found

    def __contains__(self, key: str) -> bool:
        return key in self.shared or key in self.varied

    def common(self, key: str) -> Any:
        """A value that is not varied."""
        return self.shared[key] if key in self.shared else getattr(self.kind, key, None)

    def of_member(self, index: int) -> dict[str, Any]:
        own = dict(self.shared)
        for key, values in self.varied.items():
            if isinstance(values, np.ndarray):
                own[key] = values.item(index)
            elif values[index] is not self._default(key):
                own[key] = values[index]
        return own

    def numbers(self, key: str) -> Floats:
        """Each member's value, or NaN where that is no fixed number."""
        values = self.varied[key] if key in self.varied else [self.common(key)]
        if not isinstance(values, np.ndarray):
            values = np.array([x if isinstance(x, float | int) else np.nan for x in values], float)
        return values.repeat(self.count) if len(values) < self.count else values

    def distinct(self, key: str) -> tuple[list[Any], Indices]:
        """The objects that members have, and which each has."""
        if key not in self.varied:
            return [self.common(key)], np.zeros(self.count, np.int64)
        values = self.varied[key]
        if isinstance(values, np.ndarray):
            values, which = np.unique(values, return_inverse=True)
            return values.tolist(), which
        found = dict(zip(map(id, values), values, strict=True))
        places = dict(zip(found, range(len(found)), strict=True))
        which = np.fromiter(map(places.__getitem__, map(id, values)), np.int64, self.count)
        return list(found.values()), which

    def as_one(self) -> Any:
        """An object of the class with a `Column` for each varied value; None if any is a list."""
        if not all(isinstance(values, np.ndarray) for values in self.varied.values()):
            return None
        element: Any = object.__new__(self.kind)
        vars(element).update(self.shared)
        for key, values in self.varied.items():
            vars(element)[key] = column = values.view(Column)
            column.flags.writeable = False
        return element

    def replaced(self, members: list[int], theirs: "Attributes") -> "Attributes":
        """A copy in which some members have other attributes."""
        found = Attributes(self.kind, self.count, {}, {})
        for key in {**self.shared, **self.varied, **theirs.shared, **theirs.varied}:
            if key in self.shared and theirs.shared.get(key, _ABSENT) is self.shared[key]:
                found.shared[key] = self.shared[key]
                continue
            values, new = self._each(key), theirs._each(key)
            if isinstance(values, np.ndarray) and isinstance(new, np.ndarray):
                found.varied[key] = values.copy()
                found.varied[key][members] = new
                continue
            values, new = (x.tolist() if isinstance(x, np.ndarray) else x[:] for x in (values, new))
            for member, value in zip(members, new, strict=True):
                values[member] = value
            found._put(key, values)
        return found

    def _default(self, key: str) -> Any:
        return getattr(self.kind, key, _ABSENT)

    def _each(self, key: str) -> Any:
        if key in self.varied:
            return self.varied[key]
        value = self.shared.get(key, self._default(key))
        return np.full(self.count, value) if type(value) is float else [value] * self.count

    def _put(self, key: str, values: list[Any]) -> None:
        first, last = values[0], values[-1]
        if type(first) is type(last) is float:
            try:
                is_shared = first == last and values.count(first) == self.count
            except ValueError:  # arrays cannot be compared
                is_shared = False
            if not is_shared and set(map(type, values)) == {float}:
                self.varied[key] = np.fromiter(values, float, self.count)
                return
        else:
            is_shared = first is last and all(map(is_, values, repeat(first)))
        if not is_shared:
            self.varied[key] = values
        elif first is not _ABSENT:
            self.shared[key] = first
