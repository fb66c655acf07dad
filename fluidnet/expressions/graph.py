"""Expressions joined into one graph, in which what depends on time alone can be told apart."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidnet.expressions.table import Table
from fluidnet.expressions.tree import Call, Constant, Expression, Variable

# Functions that only combine their arguments, and those that can rise and fall along one.
_JOINING = {"signal", "add", "negate", "multiply", "divide", "if", "and", "or", "not"}
_TURNING = {"mod", "abs", "equal", "sin", "cos", "tan", "cosh", "power"}
# Through these, time is still a clock's reading, and has not become a set point or a flag.
_COUNTING = {"signal", "add", "negate", "multiply", "divide", "mod", "floor", "ceil"}


@dataclass(eq=False, slots=True)
class Term:
    """A function of other terms, or a leaf. Equal terms are one object.

    Beside the functions of expressions there are "table", and "signal", which is its argument as
    the solver finds it. The leaves are "time", "number", "state", and "held": a value that stays
    as it is until a mode switches.
    """

    function: str
    arguments: tuple["Term", ...]
    detail: Any  # a number's value, a table, or what tells held values and states apart
    order: int  # above that of its arguments
    timed: bool = False  # it changes with time
    free: bool = False  # it follows the network's state, so is not known in advance
    clock: bool = False  # it holds a clock's reading
    edges: int = 0  # switches at times that the state sets; two of them can make a pulse


class Graph:
    """Makes terms."""

    def __init__(self) -> None:
        self._terms: dict[Any, Term] = {}
        self.time = self.term("time")
        self.time.timed = self.time.clock = True

    def number(self, value: float) -> Term:
        return self.term("number", detail=float(value))

    def state(self, clock: bool = False) -> Term:
        """A value that only the solver can find. With `clock`, one that measures time."""
        term = self.term("state", detail=clock)
        term.free, term.clock = True, clock
        return term

    def term(self, function: str, *arguments: Term, detail: Any = None) -> Term:
        key = (function, arguments, detail)
        if key not in self._terms:
            term = self._terms[key] = Term(function, arguments, detail, len(self._terms))
            clock = False
            for each in arguments:
                term.timed, term.free = term.timed or each.timed, term.free or each.free
                clock, term.edges = clock or each.clock, min(term.edges + each.edges, 2)
            term.clock = clock and function in _COUNTING
            if term.free and (clock or term.edges) and function not in _JOINING:
                term.edges = 2 if _turns(term) and clock else max(term.edges, 1)
        return self._terms[key]

    def add(self, expression: Expression, named: Callable[[str], Term]) -> Term:
        """The term for an expression, given that for each of its variables."""
        if isinstance(expression, Constant):
            return self.number(expression.value)
        if isinstance(expression, Variable):
            return self.time if expression.name == "time" else named(expression.name)
        if isinstance(expression, Table):
            return self.term("table", self.add(expression.argument, named), detail=expression)
        assert isinstance(expression, Call)
        return self.term(expression.function, *[self.add(x, named) for x in expression.arguments])

    def inputs(self, roots: Iterable[Term]) -> dict[Term, Term]:
        """The functions of time alone in some terms, but for straight lines, each with a root."""
        seen: set[tuple[Term, Term | None]] = set()
        return {term: root for root in roots for term in self._inputs(root, seen)}

    def _inputs(self, root: Term, seen: set[tuple[Term, Term | None]]) -> Iterator[Term]:
        waiting: list[tuple[Term, Term | None]] = [(root, None)]
        while waiting:
            term, gate = entry = waiting.pop()  # the term matters only while the gate is nonzero
            if not term.timed or term is self.time or entry in seen:
                continue
            seen.add(entry)
            if not (term.free or _is_linear(term)):
                yield self.term("if", gate, term, self.number(0.0)) if gate else term
                continue
            first, *rest = term.arguments
            if term.function == "if" and _is_settled(first):
                waiting += [(rest[0], first), (rest[1], self.term("not", first))]
                continue
            if term.function == "and":
                gate = next(filter(_is_settled, term.arguments), gate)
            waiting += [(each, gate) for each in term.arguments]


def parts(term: Term) -> list[Term]:
    """A term and all that it is made of, each after its arguments."""
    found, waiting = {term}, [term]
    while waiting:
        new = set(waiting.pop().arguments) - found
        found |= new
        waiting += new
    return sorted(found, key=lambda each: each.order)


def _is_settled(term: Term) -> bool:
    return not (term.timed or term.free)


def _is_linear(term: Term) -> bool:
    if term.function == "multiply":
        return not all(each.timed for each in term.arguments)
    if term.function == "divide":
        return not term.arguments[1].timed
    return term.function in ("signal", "add", "negate")


def _turns(term: Term) -> bool:
    if term.function == "table":
        rises = np.diff(term.detail.y)
        return bool((rises > 0).any() and (rises < 0).any())
    return term.function in _TURNING
