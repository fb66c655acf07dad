"""Makes an array of elements from arrays of ports and keywords."""

import math
import operator
from contextlib import suppress
from typing import Any

import numpy as np

from fluidnet.elements.contract.element import Element
from fluidnet.errors import ModelError
from fluidnet.expressions import Expression
from fluidnet.network.batches.attributes import Attributes, Column
from fluidnet.network.batches.batch import Batch, Ends
from fluidnet.network.batches.element_array import ElementArray
from fluidnet.results.numbering import Numbering
from fluidnet.units.convert import fit, is_pint, measure

_FEW = 8  # elements, which are as quickly made one by one
_ROUNDING = 1e-14  # by which NumPy's powers and a unit's conversion may differ from Python's
_MAKERS = ("__new__", "__init__", "convert", "check")


def make_array(
    kind: Any, name: str, shape: Any, joined: tuple[Any, ...], keywords: dict[str, Any]
) -> ElementArray:
    """The same elements as `kind(name, *joined, **keywords)` gives for each entry."""
    if not isinstance(name, str) or not name.strip() or "." in name:
        raise ModelError(f'{name!r} cannot name an array. Give a name with no dot, such as "node".')
    while len(joined) < len(kind.ports) and kind.ports[len(joined)] in keywords:
        joined += (keywords.pop(kind.ports[len(joined)]),)
    given: dict[Any, Any] = {**dict(enumerate(joined)), **keywords}
    arrays = {key: x for key in given if (x := _entries(kind, name, key, given[key])) is not None}
    shape = _common_shape(kind, name, shape, arrays)
    maker = _Maker(kind, Numbering(name, shape), given, arrays)
    batch = Batch(maker.names, list(maker.ends.values()), maker.attributes())
    return ElementArray(batch, np.arange(len(batch), dtype=np.int32).reshape(shape))


def _entries(kind: Any, name: str, key: str | int, value: Any) -> Any:
    """A port's or a keyword's array, or None if it is one value for all."""
    field = kind.keywords.get(key)
    if isinstance(value, ElementArray):
        if isinstance(key, str) or key >= len(kind.ports):
            raise value.not_one()
        return value.members
    if field and field.size:
        return None
    if is_pint(value):
        value = value.magnitude
    elif isinstance(value, list | tuple | range) and (not field or field.kind != "object"):
        return _from_list(name, key, value)
    return None if getattr(value, "shape", ()) == () else _from_array(value)


def _from_array(values: Any) -> Any:
    if type(values).__name__ == "MaskedArray" and values.mask.any():  # gaps are refused as NaN is
        return values.astype(float).filled(np.nan)
    return np.asarray(values)


def _from_list(name: str, key: str | int, values: Any) -> Any:
    if isinstance(values, np.ndarray) and values.dtype != object:
        return _from_array(values)
    if any(isinstance(each, ElementArray) for each in values):
        raise ModelError(f"{name}: a list holds an array. Unpack it, as in [inlet, *cells].")
    if len(values) and all(map(_is_row, values)):
        rows = [_from_list(name, key, each) for each in values]
        if len({row.shape for row in rows}) > 1:
            raise ModelError(f"{name}: {key}: its rows differ in length. Make them equal.")
        is_mixed = len({row.dtype for row in rows}) > 1  # NumPy would turn numbers into text
        return np.stack(rows, dtype=object if is_mixed else None)
    is_plain = all(issubclass(x, float) or x is int for x in set(map(type, values)))
    return np.array(values) if is_plain else np.fromiter(values, object, len(values))


def _is_row(value: Any) -> bool:
    if isinstance(value, np.ndarray) or is_pint(value):
        return np.ndim(value) > 0
    return isinstance(value, list | tuple | range)


def _common_shape(kind: Any, name: str, shape: Any, arrays: dict[Any, Any]) -> tuple[int, ...]:
    shapes = {dict(enumerate(kind.ports)).get(key, key): x.shape for key, x in arrays.items()}
    if shape is not None:
        try:
            shape = tuple(map(operator.index, shape if np.iterable(shape) else [shape]))
        except TypeError:
            raise ModelError(f"{name}: shape: give whole numbers, not {shape!r}.") from None
        if min(shape, default=0) < 0:
            raise ModelError(f"{name}: shape: it is {shape}. Give counts of zero or more.")
        shapes = {"shape": shape} | shapes
    with suppress(ValueError):
        if not (common := np.broadcast_shapes(*shapes.values())):
            raise ModelError(f"{name}: nothing says how many there are. Give a shape, or an array.")
        if shape in (None, common):
            return common
    found = ", ".join(f"{key} is {each}" for key, each in shapes.items())
    raise ModelError(f"{name}: its arrays do not fit together: {found}. Give them one shape.")


class _Maker:
    """`given` and `arrays` are by keyword, and by position for what follows the name."""

    def __init__(
        self, kind: Any, names: Numbering, given: dict[Any, Any], arrays: dict[Any, Any]
    ) -> None:
        self.names, self._kind, self._given = names, kind, given
        self._arrays = {k: np.broadcast_to(x, names.shape).reshape(-1) for k, x in arrays.items()}
        self.ends = {k: self._ends(k, arrays.get(k)) for k in range(len(kind.ports)) if k in given}

    def attributes(self) -> Attributes:
        if not (count := len(self.names)):
            return Attributes(self._kind, 0, {}, {})
        first = self._make(0)
        if count > _FEW and (found := self._all_at_once(first)):
            return found
        owns = [vars(first), *(vars(self._make(member)) for member in range(1, count))]
        return Attributes.gather(type(first), owns)

    def _ends(self, port: int, entries: Any) -> Ends:
        value = self._given[port]
        if isinstance(value, ElementArray):
            return Ends([value.batch], self._arrays[port].copy())
        if entries is None:
            return Ends([[value]], np.broadcast_to(0, len(self.names)))
        which = np.arange(entries.size).reshape(entries.shape)
        return Ends([entries.ravel().tolist()], np.broadcast_to(which, self.names.shape).ravel())

    def _make(self, member: int) -> Element:
        values = dict(self._given)
        for key, entries in self._arrays.items():
            if key in self.ends:
                values[key] = self.ends[key].of_member(member, by_name=True)
            elif is_pint(values[key]):
                values[key] = type(values[key])(entries.item(member), values[key].units)
            else:
                values[key] = entries.item(member)
        joined = [values.pop(key) for key in self._given if isinstance(key, int)]
        element = self._kind(self.names[member], *joined, **values)
        if not isinstance(element, Element):
            raise ModelError(
                f"{element.name}: this {type(element).__name__} is a template, and an array holds "
                "only elements. Add each with net.add."
            )
        return element

    def _all_at_once(self, first: Element) -> Attributes | None:
        """Run the class's checks once, on columns. None if each member must be checked alone."""
        kind = type(first)
        makers = (x for x in kind.__mro__[:-1] if not vars(x).keys().isdisjoint(_MAKERS))
        if not all(x.__module__.startswith("fluidnet.") for x in makers):
            return None  # a user's code may count on being run for each, with plain floats
        columns = {key: self._numbers(key) for key in self._arrays if key not in self.ends}
        if any(column is None for column in columns.values()):
            return None
        # Making the extremes tests all against the bounds. NaN counts as an extreme.
        extremes = (int(pick()) for x in columns.values() for pick in (x.argmin, x.argmax))
        samples = {x: self._make(x) for x in sorted({*extremes, len(self.names) - 1})} | {0: first}
        one = Attributes(kind, len(self.names), {}, columns).as_one()
        own = vars(one)
        own["name"] = first.name
        try:
            for key, value in self._given.items():
                if isinstance(key, str) and key not in columns and value is not None:
                    own[key] = one.convert(key, value)
            with np.errstate(all="raise"):
                one.check()
        except Exception:  # it needs one number, or some member is at fault
            return None
        varied = {key: np.array(x, float) for key, x in own.items() if isinstance(x, Column)}
        shared = {key: x for key, x in own.items() if key not in varied and key != "name"}
        found = Attributes(kind, len(self.names), shared, varied)
        agree = (_agree(found.of_member(member), vars(x)) for member, x in samples.items())
        return (
            found
            if all(x.shape == (found.count,) for x in varied.values()) and all(agree)
            else None
        )

    def _numbers(self, key: Any) -> Any:
        """A keyword's column in SI, or None if it is not all plain numbers."""
        field, entries = self._kind.keywords.get(key), self._arrays[key]
        if not (field and field.plain and entries.dtype.kind in "fiu"):
            return None
        if not is_pint(value := self._given[key]):
            return entries.astype(float)
        try:
            found = measure(type(value)(entries, value.units))
            return fit(found, field.unit or "", field.difference, "")
        except ModelError:  # it shows again, with a name, when that member is made
            return None


def _agree(found: dict[str, Any], made: dict[str, Any]) -> bool:
    keys = made.keys() - {"name", "joined"}
    return found.keys() == keys and all(_is_same(found[key], made[key]) for key in keys)


def _is_same(one: Any, other: Any) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    if isinstance(one, float):
        return math.isclose(one, other, rel_tol=_ROUNDING)
    if isinstance(one, Expression):
        return str(one) == str(other)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(_is_same, one, other))
    with suppress(ValueError):
        return bool(np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other)
    return False
