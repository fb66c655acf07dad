"""What `Network.add_array` gives back."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluidnet.errors import ModelError
from fluidnet.network.batches.batch import Batch


class ElementArray:
    """Elements that are indexed as a NumPy array is. One index for each axis gives an element."""

    batch: Batch
    members: NDArray[np.int32]

    def __init__(self, batch: Batch, members: NDArray[np.int32]) -> None:
        vars(self).update(batch=batch, members=members)

    @property
    def name(self) -> str:
        return str(self.batch.names.name)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.members.shape

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            raise self.not_one()
        chosen = self.members[index]
        return ElementArray(self.batch, chosen) if chosen.ndim else self.batch[int(chosen)]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __setattr__(self, key: str, value: Any) -> None:
        raise self.not_one()

    def __repr__(self) -> str:
        return f"<{self.batch.kind.__name__} array {self.name!r} of shape {self.shape}>"

    def not_one(self, error: type[ModelError] = ModelError) -> ModelError:
        """The error for using it where one element is needed."""
        first = self.name + "_0" * len(self.batch.names.shape)
        return error(f"{self.name} is an array of elements. Pick one of them, such as {first}.")
