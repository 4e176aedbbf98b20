"""Reads single synapses, from the results or from an export, in bounded memory."""

from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from .errors import ResultsError
from .events import BLOCK_ROWS
from .populations import Populations
from .table import Table

COLUMNS = ("step", "source", "target", "projection", "delay", "weight")


def recorded_blocks(group: h5py.Group, steps: range) -> Iterator[Table]:
    def step_at(row: int) -> float:
        # A kill can leave rows at the end that were never written, and read as zeros.
        return int(group["step"][row]) if group["delay"][row] else np.inf

    rows = range(min(len(group[name]) for name in COLUMNS))
    first, end = (bisect_left(rows, float(step), key=step_at) for step in (steps.start, steps.stop))
    for at in range(first, end, BLOCK_ROWS):
        yield Table({name: group[name][at : min(at + BLOCK_ROWS, end)] for name in COLUMNS})


def _blocks_of(edges: h5py.Group, populations: Populations) -> Iterator[Table]:
    for at in range(0, len(edges["0/syn_weight"]), BLOCK_ROWS):
        block = Table(weight=edges["0/syn_weight"][at : at + BLOCK_ROWS])
        for end in ("source", "target"):
            ids = edges[f"{end}_node_id"]
            cells = populations[ids.attrs["node_population"]].cells
            block[end] = ids[at : at + BLOCK_ROWS].astype(np.int64) + cells.start
            if block[end].max() >= cells.stop:
                raise KeyError(end)
        yield block


def has_edges(path: Path) -> bool:
    try:
        with h5py.File(path, "r", driver="stdio", locking=False) as file:
            return "edges" in file
    except OSError:
        return False


def exported_blocks(path: Path, populations: Populations) -> Iterator[Table]:
    """source, target, weight."""
    try:
        with h5py.File(path, "r", driver="stdio", locking=False) as file:
            for edges in file["edges"].values():
                yield from _blocks_of(edges, populations)
    except (OSError, KeyError):
        raise ResultsError(
            f'{path}: missing, or not an export of this network; make one with "hebbsim export"'
        ) from None
