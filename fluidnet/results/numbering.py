"""The names of an array's elements: NAME_3, or NAME_3_4 with two axes."""

import math
from collections.abc import Iterator, Mapping
from itertools import product


class Numbering:
    """The names, with the last index changing fastest."""

    def __init__(self, name: str, shape: tuple[int, ...]) -> None:
        self.name, self.shape = name, tuple(shape)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, member: int) -> str:
        suffix = ""
        for size in reversed(self.shape):
            member, index = divmod(member, size)
            suffix = f"_{index}{suffix}"
        return self.name + suffix

    def __iter__(self) -> Iterator[str]:
        return map("_".join, product([self.name], *(map(str, range(x)) for x in self.shape)))

    def find(self, name: str) -> int | None:
        """Which member has a name, if any has."""
        stem, *indices = name.rsplit("_", len(self.shape))
        if stem != self.name or len(indices) != len(self.shape):
            return None
        member = 0
        for text, size in zip(indices, self.shape, strict=True):
            is_number = text.isdecimal() and len(text) <= len(str(size)) and str(int(text)) == text
            if not is_number or int(text) >= size:
                return None
            member = member * size + int(text)
        return member


def members_of(variable: str, arrays: Mapping[str, tuple[int, ...]]) -> Iterator[str]:
    """What the variable of a whole array, such as "node.T", stands for; any other, itself."""
    name, dot, short = variable.partition(".")
    if name not in arrays:
        return iter([variable])
    return (member + dot + short for member in Numbering(name, arrays[name]))
