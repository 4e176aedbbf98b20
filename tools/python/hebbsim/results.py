"""The results of a run or a study."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .errors import NotRecordedError, ResultsError
from .events import Events, find_ignitions
from .file import attribute, open_file, read_json, reading
from .table import Array, Table, column_of, flatten, from_records, join

STEP_MS = 10
IGNITION_CELLS = 10
TIME_NAMES = ("setup", "loading", "update", "exchange", "waiting", "writing", "checkpoints")
OUTCOMES = ("success", "missing", "extraneous")

Steps = int | range | slice | None
"""One step, or a run of them. None means all."""

Primitives = int | str | Iterable[int | str] | None
"""A number, a name, "first-last", "all", or several of those. None means all."""

# For each quantity: where it is, the command that writes it, and the setting that it needs.
_QUANTITIES = {
    "totals": ("totals", "run", ""),
    "activity": ("activity", "run", "record.activity=true"),
    "spikes": ("spikes", "run", "record.spikes=true"),
    "weights": ("weights", "run", "record.weights.every_steps=10"),
    "state": ("report", "run", "record.state.primitives=0"),
    "rank_seconds": ("run/rank_seconds", "run", ""),
    "trials": ("trials", "trials", ""),
    "cases": ("summary", "trials", ""),
    "candidates": ("evolve", "evolve", ""),
}


class Results:
    """A snapshot of a results file, as far as it was published when it was opened. Data is read on demand."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._file = open_file(self.path)
        with reading(self.path):
            self.attributes: dict[str, Any] = {name: attribute(self._file, name) for name in self._file.attrs}
            """The root attributes: hebbsim_version, build, ranks, threads and more."""
            self.kind: str = self.attributes["kind"]
            """The command that wrote it: "run", "trials" or "evolve"."""
            self.complete = bool(self.attributes["complete"])
            self.digest = f"{self.attributes['digest']:016x}"
            self.steps: int = self.attributes["steps"] if self.kind == "run" else self.job["steps"]
            """The steps that a run has done, or the steps of one trial."""
            self.primitives: int = self.attributes.get("primitives") or self.job["network"]["primitives"]
            self.cells_per_primitive: int = (
                self.attributes.get("cells", 0) // self.primitives
                or self.job["network"]["cells_per_primitive"]
            )

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "Results":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<hebbsim {self.kind} in {self.path}{'' if self.complete else ', not complete'}>"

    @cached_property
    def job(self) -> dict[str, Any]:
        """The job, with every default filled in."""
        self._check_open()
        with reading(self.path):
            return read_json(self._file, "job_json")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Of a study, what `hebbsim report --json` prints."""
        self._item("cases")
        with reading(self.path):
            return read_json(self._file, "summary/json")

    @cached_property
    def names(self) -> list[str]:
        """The names of the first primitives, or of all, or of none."""
        return list(self.job["network"].get("names", []))

    @property
    def recorded(self) -> list[str]:
        """The names of the methods that have something to give."""
        self._check_open()
        with reading(self.path):
            return [name for name, (path, _, _) in _QUANTITIES.items() if path in self._file]

    def label(self, primitive: int) -> str:
        """The primitive's name, or else its number."""
        return self.names[primitive] if primitive < len(self.names) else str(primitive)

    # ---- Choosing ----

    def select_steps(self, steps: Steps) -> range:
        """The chosen steps that have been done. A slice may count from the end."""
        done = range(self.steps)
        if isinstance(steps, range):
            steps = slice(max(steps.start, 0), max(steps.stop, 0), steps.step)
        if steps is None or isinstance(steps, slice):
            chosen = done[steps or slice(None)]
            if chosen.step != 1:
                raise ResultsError(f"{self.path}: the steps must follow one another; leave out the stride")
            return range(chosen.start, max(chosen.start, chosen.stop))
        if not 0 <= steps < self.steps:
            raise ResultsError(
                f"{self.path}: there is no step {steps}; use one of the {self.steps} from 0 on"
            )
        return range(steps, steps + 1)

    def _span(self, item: object) -> range:
        if isinstance(item, str) and item in self.names:
            item = self.names.index(item)
        if item == "all":
            return range(self.primitives)
        ends = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", str(item))
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not span or span.stop > self.primitives:
            shown = int(item) if isinstance(item, Integral) else item
            raise ResultsError(
                f"{self.path}: there is no primitive {shown!r}; use 0 to {self.primitives - 1}, "
                'a name from the job, or "first-last"'
            )
        return span

    def select_primitives(self, primitives: Primitives) -> Array:
        """The numbers of the chosen primitives, in rising order."""
        if primitives is None:
            return np.arange(self.primitives)
        if isinstance(primitives, range) and primitives and primitives.step == 1:
            primitives = f"{primitives.start}-{primitives[-1]}"
        is_one = isinstance(primitives, str) or not isinstance(primitives, Iterable)
        chosen = np.zeros(self.primitives, bool)
        for item in [primitives] if is_one else primitives:  # type: ignore[union-attr]
            span = self._span(item)
            chosen[span.start : span.stop] = True
        return np.flatnonzero(chosen)

    def _check_open(self) -> None:
        if not self._file:
            raise ResultsError(f"{self.path}: these results were closed; open them again")

    def _item(self, quantity: str) -> Any:
        path, command, setting = _QUANTITIES[quantity]
        if quantity in self.recorded:
            with reading(self.path):
                return self._file[path]
        if self.kind == command:
            remedy = f"run the job again with --set {setting}" if setting else 'use "hebbsim resume"'
            raise NotRecordedError(f"{self.path}: no {quantity} recorded; {remedy}")
        replay = (
            ', or repeat a trial with "hebbsim replay"' if (self.kind, command) == ("trials", "run") else ""
        )
        raise NotRecordedError(
            f'{self.path}: "hebbsim {self.kind}" records no {quantity}; use "hebbsim {command}"{replay}'
        )

    def _blocks(self, events: Events, ids_each: int, primitives: Primitives, steps: Steps) -> Iterator[Table]:
        span, wanted, ids = self.select_steps(steps), None, None
        if primitives is not None:
            chosen = self.select_primitives(primitives)
            if chosen.size == 0:
                return
            wanted = np.zeros(self.primitives, bool)
            wanted[chosen] = True
            ids = range(chosen[0] * ids_each, (chosen[-1] + 1) * ids_each)
        with reading(self.path):
            for block in events.blocks(span, ids):
                block["primitive"] = block["id"] // ids_each
                yield block if wanted is None else block.where(wanted[block["primitive"]])

    def _columns(self, quantity: str) -> Table:
        """Every column under a group, with dots in place of slashes."""
        group, table = self._item(quantity), Table()

        def take(name: str, item: object) -> None:
            if isinstance(item, h5py.Dataset) and item.ndim == 1:
                table[name.replace("/", ".")] = item[...]

        with reading(self.path):
            group.visititems(take)
        return table

    # ---- A run ----

    def totals(self, steps: Steps = None) -> Table:
        """step, spikes: of the whole network."""
        group, span = self._item("totals"), self.select_steps(steps)
        with reading(self.path):
            return Table(
                step=np.arange(span.start, span.stop), spikes=group["spikes"][span.start : span.stop]
            )

    def activity_blocks(self, primitives: Primitives = None, steps: Steps = None) -> Iterator[Table]:
        """The rows of `activity`, about a million at a time."""
        group = self._item("activity")
        with reading(self.path):
            events = Events(group["step"], group["primitive"], group["count"], 1)
        for block in self._blocks(events, 1, primitives, steps):
            yield Table(step=block["step"], primitive=block["primitive"], count=block["count"])

    def activity(self, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, primitive, count: a row for each primitive that fired on a step."""
        return join(self.activity_blocks(primitives, steps), ("step", "primitive", "count"))

    def activity_matrix(self, primitives: Primitives = None, steps: Steps = None) -> Array:
        """The same with its zeros: a row for each chosen step, and a column for each chosen primitive."""
        span, chosen = self.select_steps(steps), self.select_primitives(primitives)
        matrix = np.zeros((len(span), len(chosen)), np.int32)
        for block in self.activity_blocks(None if primitives is None else chosen, span):
            matrix[block["step"] - span.start, np.searchsorted(chosen, block["primitive"])] = block["count"]
        return matrix

    def spike_blocks(self, primitives: Primitives = None, steps: Steps = None) -> Iterator[Table]:
        """The rows of `spikes`, about a million at a time."""
        group, recorded = self._item("spikes"), self.job["record"].get("spike_primitives")
        if primitives is not None and recorded is not None:
            primitives = list(primitives) if isinstance(primitives, Iterator) else primitives
            missing = np.setdiff1d(self.select_primitives(primitives), self.select_primitives(recorded))
            if missing.size:
                raise NotRecordedError(
                    f"{self.path}: no spikes recorded for primitive {missing[0]}; "
                    "add it to record.spike_primitives, and run the job again"
                )
        with reading(self.path):
            events = Events(group["cells/timestamps"], group["cells/node_ids"], None, STEP_MS)
        for block in self._blocks(events, self.cells_per_primitive, primitives, steps):
            yield Table(step=block["step"], cell=block["id"], primitive=block["primitive"])

    def spikes(self, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, cell, primitive: a row for each spike."""
        return join(self.spike_blocks(primitives, steps), ("step", "cell", "primitive"))

    @property
    def ignition_threshold(self) -> int:
        """The cells of a primitive that must fire on one step, as in trials."""
        return int(self.job.get("trials", {}).get("ignition", min(IGNITION_CELLS, self.cells_per_primitive)))

    def ignitions(
        self,
        primitives: Primitives = None,
        steps: Steps = None,
        threshold: int | None = None,
        quiet_steps: int = 10,
    ) -> Table:
        """step, primitive, last_step: a row for each time that a primitive ignited.

        An event begins when `threshold` cells fire on one step, and is over after `quiet_steps` steps on end
        with fewer. Only the chosen steps are looked at.
        """
        least = self.ignition_threshold if threshold is None else threshold
        return find_ignitions(self.activity_blocks(primitives, steps), self.primitives, least, quiet_steps)

    def weights(self, steps: Steps = None) -> Table:
        """step, within.excitatory and so on: mean weights after that many steps; NaN where there are none."""
        table = self._columns("weights")
        rows = min(map(len, table.values()))
        table = Table({name: table[name][:rows] for name in ("step", *table)})
        span, step = self.select_steps(steps), table["step"]
        # The last row, from after the last step, belongs with any choice that reaches the end.
        end = span.stop + (span.stop == self.steps)
        is_written = (step > 0) | (np.arange(rows) == 0)
        return table.where(is_written & (step >= span.start) & (step < end))

    def state(self, field: str, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, cell, value: a field of the recorded cells, such as "fatigue", after each step."""
        group, span = self._item("state"), self.select_steps(steps)
        with reading(self.path):
            if field not in list(group):
                raise NotRecordedError(f"{self.path}: no field {field!r} recorded; use {' or '.join(group)}")
            cells = group[field]["mapping/node_ids"][...].astype(np.int64)
            chosen = np.flatnonzero(
                np.isin(cells // self.cells_per_primitive, self.select_primitives(primitives))
            )
            if chosen.size == 0:
                raise NotRecordedError(f"{self.path}: no state recorded for those; add them to record.state")
            values = group[field]["data"][span.start : span.stop, chosen[0] : chosen[-1] + 1]
        return Table(
            step=np.repeat(span.start + np.arange(len(values)), len(chosen)),
            cell=np.tile(cells[chosen], len(values)),
            value=values[:, chosen - chosen[0]].ravel(),
        )

    def rank_seconds(self) -> Table:
        """rank, setup, update and so on: where each rank's time went, in the latest launch."""
        dataset = self._item("rank_seconds")
        with reading(self.path):
            seconds = dataset[...]
        return Table(rank=np.arange(len(seconds)), **dict(zip(TIME_NAMES, seconds.T, strict=False)))

    # ---- A study ----

    def cases(self) -> Table:
        """A row for each case at each point of a sweep, with the columns of `hebbsim report --csv`."""
        searches = self.summary.get("searches", [])
        return from_records(
            {"name": None, "point": {}} | case | (searches[case["search"]] if searches else {})
            for case in self.summary["cases"]
        )

    def trials(self) -> Table:
        """A row for each trial: its case's name, any point.KEY, its seed, and the study's own columns."""
        table, cases = self._columns("trials"), self.summary["cases"]
        labels = [flatten({"name": case["name"], "point": case.get("point", {})}) for case in cases]
        variant = np.repeat(np.arange(len(cases)), [case["trials"] for case in cases])
        named = Table({key: column_of([label[key] for label in labels])[variant] for key in labels[0]})
        if "outcome" in table:
            table["outcome"] = np.array(OUTCOMES, object)[table["outcome"].astype(int)]
        return Table(named | table)

    def candidates(self) -> Table:
        """search, generation, fitness, genes.KEY: a row for each candidate that a search has scored."""
        table = self._columns("candidates")
        labels = {name: table.pop(name).astype(np.int64) for name in ("search", "generation")}
        return Table(labels | table)
