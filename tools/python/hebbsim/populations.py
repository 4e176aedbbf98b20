"""Which cells are in which primitive and population. Ids run on from one population to the next."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import h5py
import numpy as np

from .table import Array


@dataclass(frozen=True)
class Population:
    name: str
    cells: range
    primitives: range
    cells_per_primitive: int
    """The last primitive may have fewer."""


class Populations(Mapping[str, Population]):
    """By name, in the job's order."""

    def __init__(self, populations: list[Population]) -> None:
        self._by_name = {each.name: each for each in populations}
        self._first_cells = np.array([each.cells.start for each in populations])
        self._first_primitives = np.array([each.primitives.start for each in populations])
        self._sizes = np.array([each.cells_per_primitive for each in populations])
        self.cells = populations[-1].cells.stop
        self.primitives = populations[-1].primitives.stop

    @classmethod
    def read(cls, group: h5py.Group) -> "Populations":
        names = group["name"][...].tobytes().decode().split("\n")[:-1]
        columns = (group[name][...].tolist() for name in ("cells", "primitives", "cells_per_primitive"))
        found, cell, primitive = [], 0, 0
        for name, cells, primitives, each in zip(names, *columns, strict=True):
            found.append(
                Population(name, range(cell, cell + cells), range(primitive, primitive + primitives), each)
            )
            cell, primitive = cell + cells, primitive + primitives
        return cls(found)

    @classmethod
    def only_one(cls, primitives: int, each: int) -> "Populations":
        return cls([Population("cells", range(primitives * each), range(primitives), each)])

    def __getitem__(self, name: str) -> Population:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return repr(self._by_name)

    def name_of(self, cells: Array) -> Array:
        """The population of each cell."""
        return np.asarray(
            np.array(list(self), object)[np.searchsorted(self._first_cells, cells, "right") - 1]
        )

    def primitive_of(self, cells: Array) -> Array:
        index = np.searchsorted(self._first_cells, cells, "right") - 1 if len(self) > 1 else 0
        return np.asarray(
            self._first_primitives[index] + (cells - self._first_cells[index]) // self._sizes[index]
        )

    def first_cell(self, primitives: Array | int) -> Array:
        """For the primitive after the last, the number of cells."""
        index = np.searchsorted(self._first_primitives, primitives, "right") - 1
        first = self._first_cells[index] + (primitives - self._first_primitives[index]) * self._sizes[index]
        return np.asarray(np.minimum(first, self.cells))

    def cells_in(self, primitives: Array) -> Array:
        """The size of each primitive."""
        return np.asarray(self.first_cell(primitives + 1) - self.first_cell(primitives))

    def cells_of(self, primitives: range) -> range:
        return range(int(self.first_cell(primitives.start)), int(self.first_cell(primitives.stop)))
