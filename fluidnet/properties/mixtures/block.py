"""Writes a mixture's block, which `layout` describes."""

from collections.abc import Sequence

import numpy as np

from fluidnet.compiling import jit
from fluidnet.compiling.memory import Floats
from fluidnet.properties import memo
from fluidnet.properties.base import (
    EXPANDER,
    FUNCTION,
    MEMO,
    MOLAR_MASS,
    SPECIES,
    SPECIES_COUNT,
    Fluid,
)
from fluidnet.properties.expansion import expand_isentropically
from fluidnet.properties.mixtures import layout
from fluidnet.properties.mixtures.pairs import Constants, constants, pair_of
from fluidnet.properties.mixtures.states import mixed


def members_of(fluids: Sequence[Fluid]) -> tuple[Fluid, ...]:
    """The pure fluids in any of some fluids, in the order in which they come."""
    return tuple(dict.fromkeys(one for fluid in fluids for one in fluid.species))


def block_of(carried: Sequence[Fluid], listed: Sequence[Fluid], molar_mass: float) -> Floats:
    """For a mixture of the `carried` fluids. If only one is `listed`, it passes for a pure gas."""
    jit.expect(mixed)
    members = members_of(carried)
    known = [constants(member) for member in members]
    records = np.zeros((len(members), layout.PAIRS + layout.PAIR_SIZE * len(members)))
    for record, member, own in zip(records, members, known, strict=True):
        record[layout.ADDRESS] = member.address
        for place, fluid in enumerate(carried):
            record[layout.SHARES + place] = fluid.shares_among([member])[0]
        if isinstance(own, Constants):
            record[layout.CRITICAL_TEMPERATURE : layout.SHARES] = own[:4]
            pairs = record[layout.PAIRS :].reshape(-1, layout.PAIR_SIZE)
            for index, theirs in enumerate(known):
                if theirs:
                    pairs[index] = pair_of(member.name, own, members[index].name, theirs)
    head = np.zeros(layout.RECORDS)
    head[FUNCTION] = jit.function_address(mixed)
    head[EXPANDER] = jit.function_address(expand_isentropically)
    head[MEMO] = memo.ADDRESS
    head[MOLAR_MASS], head[SPECIES_COUNT] = molar_mass, len(listed) if len(listed) > 1 else 0
    head[SPECIES : SPECIES + len(listed)] = [fluid.address for fluid in listed]
    head[layout.MEMBER_COUNT], head[layout.RECORD_SIZE] = records.shape
    return np.concatenate([head, records.ravel()])
