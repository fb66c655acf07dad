"""What elements, templates and correlations share: declared keywords, checked on the way in."""

import inspect
import operator
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, ClassVar

from fluidnet.caching import jobs
from fluidnet.elements.contract.fields import Field
from fluidnet.errors import ModelError, listing, suggestion
from fluidnet.expressions import Constant, Expression, Table, Variable, as_expression, quantity
from fluidnet.expressions.kinds import is_given_in
from fluidnet.properties.fluids import resolve_fluid
from fluidnet.properties.solids.solid import resolve_solid

_BOUNDS = {
    "above": operator.gt,
    "at_least": operator.ge,
    "below": operator.lt,
    "at_most": operator.le,
}
_NO_RANGE = (0.0, 0.0)


class Specification:
    """An object made from declared keywords, each converted to SI and checked."""

    fields: ClassVar[dict[str, Field]] = {}
    keywords: ClassVar[dict[str, Field]] = {}
    _declared: ClassVar[dict[str, Field]] = {}
    _required: ClassVar[frozenset[str]] = frozenset()
    # Any number strictly within its keyword's range is valid as it stands: large models rely on it.
    _ranges: ClassVar[dict[str, tuple[float, float]]] = {}

    def __init_subclass__(cls) -> None:
        cls._declared = {k: v for k, v in vars(cls).items() if isinstance(v, Field)}
        for name, field in cls._declared.items():
            if name in _RESERVED or _displaces(cls, name, field):
                raise ModelError(f"{cls.__name__}: {name!r} is taken. Give the field another name.")
            if field.keyword and not field.required and field.default is not None:
                with jobs.expecting_nothing():  # a default fluid may never be used
                    field.default = _convert(cls.__name__, name, field, field.default)
            setattr(cls, name, None if field.required else field.default)
        cls.fields = {}
        for base in reversed(cls.__mro__):
            cls.fields.update(vars(base).get("_declared", {}))
        ordered = sorted(cls.fields.items(), key=lambda pair: pair[1].rare)
        cls.keywords = {k: field for k, field in ordered if field.keyword}
        plain = {k: field for k, field in cls.keywords.items() if field.plain}
        cls._ranges = {k: (max(x.low, -1e300), min(x.high, 1e300)) for k, x in plain.items()}
        # A subclass may fix an inherited keyword's default by plain assignment.
        cls._required = frozenset(
            k for k, field in cls.keywords.items() if field.required and getattr(cls, k) is None
        )

    def __init__(self, /, **values: Any) -> None:
        self._take(values)

    def _take(self, values: dict[str, Any]) -> None:
        ranges, own = self._ranges, self.__dict__
        for key, value in values.items():
            low, high = ranges.get(key, _NO_RANGE)
            if type(value) is float and low < value < high:
                own[key] = value
            elif type(value) is int and low < value < high:
                own[key] = float(value)
            elif value is not None or key not in self.keywords:
                own[key] = self.convert(key, value)
        if not own.keys() >= self._required:
            missing = [key for key in self.keywords if key in self._required and key not in own]
            raise self.error(f"{type(self).__name__} needs {listing(missing)}.")
        self.check()

    def __setattr__(self, key: str, value: Any) -> None:
        if key not in self.keywords:
            known = key in self.fields or key in self.__dict__ or hasattr(type(self), key)
            if not known and not _by_itself(self) and (hint := suggestion(key, self.keywords)):
                raise self.error(f"{type(self).__name__} has no keyword {key!r}.{hint}")
            self.__dict__[key] = value
            return
        before = self.__dict__
        if "_checking" not in before:  # earlier results go on reading the old values
            object.__setattr__(self, "__dict__", dict(before))
        try:
            self.__dict__[key] = None if value is None else self.convert(key, value)
            if key in self._required and value is None:
                raise self.error(f"{type(self).__name__} needs {key}.")
            if "_checking" not in before:
                self.__dict__["_checking"] = True
                self.check()
                del self.__dict__["_checking"]
        except ModelError:
            object.__setattr__(self, "__dict__", before)
            raise

    @property
    def label(self) -> str:
        """What messages call this object."""
        return type(self).__name__

    def check(self) -> None:
        """Check the keywords against each other and set derived values. Runs on every change."""

    def convert(self, key: str, value: Any) -> Any:
        """A keyword's value, as the object keeps it."""
        if key not in self.keywords:
            hint = suggestion(key, self.keywords) or f" It takes {listing(self.keywords, 30)}."
            if key in self.fields:  # the class has a number by that name, but works it out
                hint = f" It takes {listing(self.keywords, 30)}." if self.keywords else ""
            elif not self.keywords or type(getattr(type(self), key, None)) in (float, int):
                hint = f' Declare it in the class, as in {key}: float = fn.parameter("m", 1.0).'
            raise self.error(f"{type(self).__name__} has no keyword {key!r}.{hint}")
        return _convert(self.label, key, self.keywords[key], value)

    def error(self, message: str) -> ModelError:
        """An error that names this object, for the caller to raise."""
        return ModelError(f"{self.label}: {message}")

    def one_of(self, *keys: str) -> str:
        """The one keyword of several that was given."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"it has {listing(given)}" if given else "it has none"
            raise self.error(f"give exactly one of {listing(keys)}; {found}.")
        return given[0]


class Component(Specification):
    """A named part of a network: an element or a template."""

    ports: ClassVar[tuple[str, ...]] = ()
    name: str
    joined: tuple[Any, ...] = ()  # the component at each port, or its name

    def __init__(self, name: str, /, *joined: Any, **values: Any) -> None:
        if not isinstance(name, str) or not name.strip():
            kind = type(self).__name__
            raise ModelError(f'{kind}: its name comes first, as in {kind}("name", ...).')
        own = self.__dict__
        own["name"] = name
        if len(joined) != len(self.ports):
            joined = self._with_named_ports(joined, values)
        if joined:
            own["joined"] = joined
        self._take(values)

    def _with_named_ports(self, joined: tuple[Any, ...], values: dict[str, Any]) -> tuple[Any, ...]:
        joined += tuple(values.pop(key) for key in self.ports[len(joined) :] if key in values)
        if len(joined) != len(self.ports):
            wanted = f"joins {listing(self.ports)}" if self.ports else "joins nothing"
            raise self.error(
                f"{type(self).__name__} {wanted}, but {len(joined)} values follow its name. "
                "Give the name, then the elements that it joins, then keywords."
            )
        return joined

    def __getitem__(self, variable: str) -> Expression:
        """One of this component's variables, for use in expressions: `bottle["P"]`."""
        if not isinstance(variable, str):
            raise TypeError(f"{self.name}: variables are looked up by name")
        return Variable(f"{self.name}.{variable}")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    @property
    def label(self) -> str:
        return self.name


_RESERVED = {"name", "ports", "joined", "fields", "keywords", "label", "check", "error", "held"}


def _by_itself(owner: Specification) -> bool:
    """Whether an attribute is being set by the object's own methods, which may name it freely."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name in ("_by_itself", "__setattr__"):
        frame = frame.f_back
    return not frame or frame.f_locals.get("self") is owner


def _displaces(cls: type, name: str, field: Field) -> bool:
    """Whether a user's field would silently take the place of something that a base class uses."""
    if cls.__module__.startswith("fluidnet.") or name in ("power", "shut"):
        return False
    for base in cls.__mro__[1:]:
        if base.__module__.startswith("fluidnet."):
            taken = vars(base).get("_declared", {}).get(name)
            if inspect.isfunction(vars(base).get(name)):
                return True
            if taken:
                return not taken.keyword and (field.keyword or taken.role != field.role)
    return False


def _convert(owner: str, key: str, field: Field, value: Any) -> Any:
    try:
        if field.size and field.kind == "quantity":
            if isinstance(value, str) or not isinstance(value, Iterable):
                raise ModelError("it must be a list.")
            return [_quantity(field, entry) for entry in value]
        return _CONVERTERS[field.kind](field, value)
    except ModelError as error:
        raise ModelError(f"{owner}: {key}: {error}") from None


def _quantity(field: Field, value: Any) -> float | Expression:
    if (
        field.or_unit
        and type(value) is not float
        and is_given_in(as_expression(value), field.or_unit)
    ):
        found = _quantity(replace(field, unit=field.or_unit, or_unit=""), value)
        return found if isinstance(found, Expression) else as_expression(value)
    result = quantity(value, field.unit, field.difference)
    if not isinstance(result, Expression):
        _check_bounds(field, result)
    elif field.constant:
        raise ModelError("it must be a fixed value, not a table or a signal.")
    elif isinstance(result, Table):
        _check_bounds(field, float(result.y.min()))
        _check_bounds(field, float(result.y.max()))
    return result


def _check_bounds(field: Field, value: float) -> None:
    for word, holds in _BOUNDS.items():
        if (bound := getattr(field, word)) is not None and not holds(value, bound):
            shown, limit = (f"{x:g} {field.unit or ''}".strip() for x in (value, bound))
            fault = f"it is {shown}, but must be {word.replace('_', ' ')} {limit}."
            if not field.unit and field.high <= 1 and 2 <= value <= 100 * field.high:
                fault += f' For a percentage, write "{value:g} %".'
            raise ModelError(fault)


def _count(field: Field, value: Any) -> int:
    number = quantity(value, "")
    if isinstance(number, Expression) or number != int(number):
        raise ModelError(f"it must be a whole number, not {value!r}.")
    _check_bounds(field, number)
    return int(number)


def _choice(field: Field, value: Any) -> Any:
    for choice in field.choices:
        if str(choice).lower() == str(value).strip().lower():
            return choice
    names = [str(choice) for choice in field.choices]
    raise ModelError(f"{value!r} is not one of {listing(names, 30)}.{suggestion(value, names)}")


def _flag(field: Field, value: Any) -> bool:
    value = value.value if isinstance(value, Constant) else value
    if isinstance(value, Expression) or value not in (True, False):
        raise ModelError(f"it must be true or false, not {value!r}.")
    return bool(value)


def _text(field: Field, value: Any) -> str:
    if not isinstance(value, str):
        raise ModelError(f"it must be text, not {value!r}.")
    return value


def _curve(field: Field, value: Any) -> Table:
    """A curve's `unit` is that of y, and its `choices` hold the unit of x."""
    if not isinstance(value, Table):
        raise ModelError(f"it must be a Table(x, y), not {value!r}.")
    x_unit = field.choices[0] if field.choices else None
    unit = field.or_unit if field.or_unit and is_given_in(value, field.or_unit) else field.unit
    return value.converted(unit or "", field.difference, x_unit)


def _object(field: Field, value: Any) -> Any:
    if inspect.isclass(value):
        raise ModelError(f"give an instance, as in {value.__name__}(...), not the class.")
    return value


_CONVERTERS = {
    "quantity": _quantity,
    "count": _count,
    "choice": _choice,
    "flag": _flag,
    "text": _text,
    "curve": _curve,
    "fluid": lambda field, value: resolve_fluid(value),
    "material": lambda field, value: resolve_solid(value),
    "component": _object,
    "object": _object,
}
