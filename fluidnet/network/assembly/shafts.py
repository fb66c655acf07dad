"""Gives each shaft the torques of the machines that name it."""

from collections import defaultdict
from typing import Any

from fluidnet.elements.machines.machines import Machine
from fluidnet.elements.machines.shaft import Shaft
from fluidnet.network.catalog import Catalog
from fluidnet.network.topology import Topology


def load_shafts(topology: Topology, catalog: Catalog) -> None:
    torques: dict[Any, list[Any]] = defaultdict(list)
    shafts = topology.members(Shaft)
    for machine in topology.members(Machine):
        if machine.shaft is not None:
            shaft = catalog.port(machine, machine.shaft)
            if shaft not in shafts:
                raise machine.error(
                    f"its shaft, {shaft.name}, is no Shaft of this network. Add one."
                )
            torques[shaft].append(machine["torque"])
    topology.changed(Shaft)
    for shaft in shafts:
        vars(shaft)["of_machines"] = sum(torques[shaft], 0.0)
