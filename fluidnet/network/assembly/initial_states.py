"""Lets templates that were given no initial state take one from the network around them."""

import math
from collections import defaultdict, deque
from typing import Any

from fluidnet.elements.contract.element import GRAVITY
from fluidnet.elements.contract.template import Template
from fluidnet.elements.control.signals import Integral, Signal
from fluidnet.elements.fluid.lumps import Plenum, Volume
from fluidnet.elements.fluid.paths import Path
from fluidnet.errors import ModelError
from fluidnet.expressions import Expression, at_start, evaluate
from fluidnet.network.catalog import Catalog


def fill_templates(catalog: Catalog, gravity: float | Expression) -> None:
    """Call `fill(nearest, gravity)` of each template that lists `unfilled` volumes.

    `nearest` is the lump with a known state that is the fewest paths away, or None.
    """
    waiting: list[Any] = [t for t in catalog.templates if vars(t).get("unfilled")]
    if not waiting:
        return
    neighbors = defaultdict(list)
    for path in catalog.components.members(Path):
        a, b = (catalog.port(path, port) for port in path.joined)
        neighbors[a].append(b)
        neighbors[b].append(a)
    blank = {volume for template in waiting for volume in template.unfilled}
    estimates = Estimates(catalog, gravity)
    fixed = {lump: estimates.fixed(lump) for lump in neighbors if lump not in blank}
    known = [(lump, state) for lump in fixed if (state := first_state(fixed[lump]))]
    # Of two that are equally near, the one at the higher pressure is the likelier supply.
    known.sort(key=lambda pair: (-pair[1].P, pair[0].name))
    nearest = {lump: fixed[lump] for lump, _ in known}
    queue = deque(nearest)
    while queue:
        lump = queue.popleft()
        for other in neighbors[lump]:
            if other not in nearest:
                nearest[other] = nearest[lump]
                queue.append(other)
    order = {lump: rank for rank, lump in enumerate(nearest)}
    for template in waiting:
        first = min(template.unfilled, key=lambda volume: order.get(volume, math.inf))
        template.fill(nearest.get(first), at_start(gravity))


class Estimates:
    """What expressions come to at the start, from initial values and with no flow; else NaN."""

    def __init__(self, catalog: Catalog, gravity: float | Expression) -> None:
        self.catalog = catalog
        self.values = {"time": 0.0, GRAVITY.name: at_start(gravity, math.nan)}

    def fixed(self, lump: Any) -> Any:
        """The lump, or a fixed likeness of a plenum that follows other elements."""
        if not isinstance(lump, Plenum) or first_state(lump):
            return lump
        try:
            keys = ("P", lump.given_keyword(), "elevation")
            return Plenum(lump.name, fluid=lump.fluid, **{k: self(getattr(lump, k)) for k in keys})
        except ModelError:  # the run reports a real fault better
            return lump

    def __call__(self, value: Any) -> float:
        if isinstance(value, Expression):
            return float(evaluate(value, self._variable))
        return value if isinstance(value, float) else math.nan

    def _variable(self, name: str) -> float:
        if name not in self.values:
            self.values[name] = math.nan  # signals may refer to each other
            owner, short, _ = self.catalog.find(name)
            value: Any
            if isinstance(owner, Template):
                value = owner.published[short][0]
            elif isinstance(owner, Signal | Integral):
                value = owner.expression if isinstance(owner, Signal) else owner.initial
            elif short in owner.keywords:
                value = getattr(owner, short)
            else:
                value = 0.0 if short in ("flow", "total_mass", "total_heat") else None
            self.values[name] = self(value)
        return self.values[name]


def first_state(lump: Any) -> Any:
    """A lump's state at the start, or None if that is not known before solving."""
    if isinstance(lump, Volume):
        return lump.given_state(lump.P, "h", lump.enthalpy)
    if not isinstance(lump, Plenum):
        return None
    givens = [(key, vars(lump).get(key)) for key in ("quality", "T", "h")]
    key, value = next((pair for pair in givens if pair[1] is not None), ("h", math.nan))
    P, value = at_start(lump.P, math.nan), at_start(value, math.nan)
    return None if math.isnan(P + value) else lump.given_state(P, key, value)
