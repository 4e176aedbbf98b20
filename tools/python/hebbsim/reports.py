"""Reads the SONATA reports of state."""

from dataclasses import dataclass

import h5py
import numpy as np

from .populations import Population, Populations
from .table import Array


@dataclass(frozen=True)
class Report:
    """One state variable of one population's recorded cells."""

    population: Population
    field: str
    group: h5py.Group
    interval: int

    @property
    def units(self) -> str:
        return str(self.group["data"].attrs["units"])

    @property
    def cells(self) -> Array:
        return np.asarray(self.group["mapping/node_ids"][...].astype(np.int64) + self.population.cells.start)

    def frames(self, steps: range, columns: Array) -> tuple[Array, Array]:
        """The recorded ones among the steps, and a row of values for each. The columns must rise."""
        start_ms, _, frame_ms = self.group["mapping/time"][...]
        skipped = round(start_ms / frame_ms)  # by results that begin at a branch
        first, end = (max(0, -(-step // self.interval) - skipped) for step in (steps.start, steps.stop))
        values = self.group["data"][first:end, columns[0] : columns[-1] + 1][:, columns - columns[0]]
        return (skipped + first + np.arange(len(values))) * self.interval, values


def list_reports(group: h5py.Group, populations: Populations, interval: int) -> list[Report]:
    """In the order of the populations. A report is named POPULATION.FIELD, or just FIELD."""
    found = []
    for name in group:
        population, _, field = name.rpartition(".")
        found.append(Report(populations[population or "cells"], field, group[name], interval))
    return sorted(found, key=lambda report: report.population.cells.start)
