"""An open results file: its job, what it has recorded, and choices among its steps and primitives."""

import os
import re
from collections.abc import Iterable
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .errors import NotRecordedError, ResultsError
from .file import attribute, open_file, read_json, reading
from .populations import Populations
from .table import Array, Table

STEP_MS = 10

Steps = int | range | slice | None
"""One step, or a run of them. None means all."""

Primitives = int | str | Iterable[int | str] | None
"""A number, a name, a population, "first-last", "all", or several of those. None means all."""

# For each quantity: where it is, the command that writes it, and the setting that it needs.
_QUANTITIES = {
    "totals": ("totals", "run", ""),
    "activity": ("activity", "run", "record.activity=true"),
    "spikes": ("spikes", "run", "record.spikes=true"),
    "weights": ("weights", "run", "record.weights.every_steps=10"),
    "state": ("report", "run", "record.state.primitives=0"),
    "synapses": ("synapses", "run", "record.synapses.primitives=0"),
    "rank_seconds": ("run/rank_seconds", "run", ""),
    "trials": ("trials", "trials", ""),
    "cases": ("summary", "trials", ""),
    "candidates": ("evolve", "evolve", ""),
}


class Snapshot:
    """What a results file holds and describes, as far as it was published when it was opened."""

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
            self.first_step: int = self.attributes.get("first_step", 0)
            """Where the results begin: after step 0 in a branch that changed what is recorded."""
            self.step_ms: float = self.attributes.get("step_ms", STEP_MS)
            self.has_populations = "populations" in self._file
            """Whether the job lists them. Otherwise it has one, named "cells"."""
            self.populations = self._read_populations()
            self.primitives = self.populations.primitives
            self.cells_per_primitive = max(each.cells_per_primitive for each in self.populations.values())

    def _read_populations(self) -> Populations:
        if self.has_populations:
            return Populations.read(self._file["populations"])
        primitives = self.attributes.get("primitives") or self.job["network"]["primitives"]
        each = self.attributes.get("cells", 0) // primitives or self.job["network"]["cells_per_primitive"]
        return Populations.only_one(primitives, each)

    def close(self) -> None:
        self._file.close()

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

    @cached_property
    def _projection_names(self) -> list[str]:
        with reading(self.path):
            return str(self._file["projections/name"][...].tobytes().decode()).split("\n")

    def projection_label(self, projection: int) -> str:
        """The name of a number in the column `projection` of `synapses`."""
        return self._projection_names[projection] if projection >= 0 else "wiring"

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
        if isinstance(item, str) and item in self.populations:
            return self.populations[item].primitives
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

    def _wanted(self, primitives: Primitives) -> Array | None:
        """A mask of the chosen primitives, or None for all."""
        if primitives is None:
            return None
        wanted = np.zeros(self.primitives, bool)
        wanted[self.select_primitives(primitives)] = True
        return wanted

    def _frame_steps(self, steps: Steps) -> range:
        """The last weights, from after the last step, belong with any choice that reaches the end."""
        span = self.select_steps(steps)
        return range(span.start, span.stop + (span.stop == self.steps))

    def _columns(self, quantity: str) -> Table:
        """Every column under a group, with dots in place of slashes."""
        group, table = self._item(quantity), Table()

        def take(name: str, item: object) -> None:
            if isinstance(item, h5py.Dataset) and item.ndim == 1:
                table[name.replace("/", ".")] = item[...]

        with reading(self.path):
            group.visititems(take)
        return table
