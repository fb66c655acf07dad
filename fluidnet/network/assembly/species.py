"""Gives each lump room for every species that can flow into it."""

from collections import defaultdict
from collections.abc import Collection

from fluidnet.elements.engines.combustor import Crossing
from fluidnet.elements.fluid.lumps import Lump
from fluidnet.elements.fluid.paths import Path
from fluidnet.errors import ModelError
from fluidnet.network.topology import Topology
from fluidnet.properties import fluids
from fluidnet.properties.mixtures.premix import carried_by


def share_species(topology: Topology, burned: Collection[Lump]) -> list[Lump]:
    """Returns the lumps that more than one can reach. Those of `burned` gas are left alone."""
    media = topology.distinct(Lump, "medium")[0]
    if len(set(media)) <= 1 and not any(len(medium.species) > 1 for medium in media):
        return []
    lumps = topology.members(Lump)
    topology.changed(Lump)
    labels, parts = topology.parts(topology.of(Path) & ~topology.of(Crossing)), defaultdict(list)
    for label, lump in zip(labels[topology.of(Lump)].tolist(), lumps, strict=True):
        if lump not in burned:
            parts[label].append(lump)
    for members in parts.values():
        try:
            species = carried_by(list({lump.fluid for lump in members}))
        except ModelError as error:
            raise members[0].error(str(error)) from None
        medium = fluids.blend(species) if len(species) > 1 else species[0]
        for lump in members:
            lump.admit(species, medium)
    return [lump for lump in lumps if len(lump.medium.species) > 1 and lump not in burned]
