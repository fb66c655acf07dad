"""The network behind a result, as plain data: enough to draw it and to list its inputs."""

from typing import NamedTuple


class Part(NamedTuple):
    """An element or a template."""

    name: str
    type: str
    # template, signal; volume, junction, plenum, node, boundary; path, conductor, tie or link
    role: str
    parent: str  # the template that holds it, or ""
    joins: list[str]  # the element at each port
    follows: list[str]  # the components whose variables its parameters read
    # Each keyword's value and SI unit. What is not a fixed number is described in words.
    parameters: dict[str, tuple[float | str, str]]


class Outline(NamedTuple):
    parts: list[Part]
    aliases: dict[str, str]  # a port's name: the element's
    # By type, the keywords that can be read as variables. An initial value cannot.
    fixed: dict[str, list[str]]
    lineages: dict[str, list[str]]  # by type, the names of its class and that class's bases
    arrays: dict[str, tuple[int, ...]]  # the shape of each, by name
