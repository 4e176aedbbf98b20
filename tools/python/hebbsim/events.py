"""Reads the recordings that have a row only where something fired, in bounded memory."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import h5py
import numpy as np

from .table import Array, Table

BLOCK_ROWS = 1 << 20

# With this many rows on a step, searching each step for the wanted ids is quicker than reading them all.
SEARCH_ROWS = 1 << 16


@dataclass(frozen=True)
class Events:
    """Columns whose rows are in order of time, then id."""

    times: h5py.Dataset
    ids: h5py.Dataset
    counts: h5py.Dataset | None
    time_per_step: float

    def _key(self, row: int) -> tuple[float, int]:
        key = (float(np.rint(self.times[row] / self.time_per_step)), int(self.ids[row]))
        # A kill can leave rows at the end that were never written, and read as zeros.
        return (np.inf, 0) if row > 0 and key == (0, 0) else key

    def _find(self, step: int, least_id: int, rows: range) -> int:
        return rows.start + bisect_left(rows, (float(step), least_id), key=self._key)

    def _stretches(self, steps: range, ids: range | None) -> Iterator[range]:
        columns = (self.times, self.ids, self.counts)
        rows = range(min(len(column) for column in columns if column is not None))
        rows = range(self._find(steps.start, 0, rows), self._find(steps.stop, 0, rows))
        if ids is None or len(rows) <= SEARCH_ROWS * len(steps):
            yield rows
            return
        for step in steps:
            yield range(self._find(step, ids.start, rows), self._find(step, ids.stop, rows))

    def _steps(self, rows: slice) -> Array:
        times: Array = self.times[rows]
        return times if times.dtype == np.int64 else np.rint(times / self.time_per_step).astype(np.int64)

    def blocks(self, steps: range, ids: range | None) -> Iterator[Table]:
        """The columns step, id and count. It has all rows of those steps and ids, and may have other ids."""
        for rows in self._stretches(steps, ids):
            for first in rows[::BLOCK_ROWS]:
                part = slice(first, min(first + BLOCK_ROWS, rows.stop))
                block = Table(
                    step=self._steps(part),
                    id=self.ids[part].astype(np.int64),
                )
                if self.counts is not None:
                    block["count"] = self.counts[part].astype(np.int64)
                yield block


def add_up_windows(activity: Iterable[Table], first: int, width: int) -> Iterator[Table]:
    """Activity with a row for each window of steps, from `first` on, in place of each step."""
    held = Table(step=np.empty(0, np.int64), primitive=np.empty(0, np.int64), count=np.empty(0, np.int64))
    for block in activity:
        if block.rows == 0:
            continue
        block["step"] = block["step"] - (block["step"] - first) % width
        rows = Table({name: np.concatenate([held[name], block[name]]) for name in held})
        rows = rows.where(np.lexsort((rows["primitive"], rows["step"])))
        starts = np.flatnonzero(np.diff(rows["step"], prepend=-1) | np.diff(rows["primitive"], prepend=-1))
        sums = rows.where(starts)
        sums["count"] = np.add.reduceat(rows["count"], starts)
        is_open = sums["step"] == sums["step"][-1]
        held = sums.where(is_open)
        yield sums.where(~is_open)
    yield held


def find_ignitions(
    activity: Iterable[Table], primitives: int, thresholds: Callable[[Array], Array | int], quiet_steps: int
) -> Table:
    """Joins the steps on which a primitive reaches the threshold into events."""
    never = -1
    latest = np.full(primitives, never, np.int64)
    starts: list[Array] = [np.empty((2, 0), np.int64)]
    ends: list[Array] = []
    for block in activity:
        lit = block.where(block["count"] >= thresholds(block["primitive"]))
        if lit.rows == 0:
            continue
        order = np.argsort(lit["primitive"], kind="stable")
        primitive, step = lit["primitive"][order], lit["step"][order]
        is_first = np.append(True, primitive[1:] != primitive[:-1])
        is_last = np.roll(is_first, -1)
        before = np.where(is_first, latest[primitive], np.roll(step, 1))
        begins = (before == never) | (step - before > quiet_steps)
        starts.append(np.stack([step, primitive])[:, begins])
        ends.append(np.stack([before, primitive])[:, begins & (before != never)])
        latest[primitive[is_last]] = step[is_last]
    ignited = np.flatnonzero(latest != never)
    first, last = np.hstack(starts), np.hstack([*ends, np.stack([latest[ignited], ignited])])
    # In order of primitive and then step, each start lines up with its end.
    first, last = first[:, np.lexsort(first)], last[:, np.lexsort(last)]
    events = Table(step=first[0], primitive=first[1], last_step=last[0])
    return events.where(np.argsort(first[0], kind="stable"))
