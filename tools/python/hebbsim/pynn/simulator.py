"""The script's network, and the engine that is made from it when it first has to run."""

import itertools
import math
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from pyNN import errors

from ..simulation import Simulation
from ..table import Array
from . import ranks

name = "hebbsim"

Keys = dict[str, Any]

LAST_STEP = 10**12 - 1
MOST_SAMPLES_AT_ONCE = 1 << 22
SLACK = 1e-6  # of a step, for times that are on the grid but for rounding


def warn_of_rounding(message: str) -> None:
    warnings.warn(message, errors.RoundingWarning, stacklevel=3)


def group_rows(*columns: Array) -> list[Array]:
    """The indices of the rows that are alike, for each distinct row."""
    varied = [column for column in columns if (column != column[:1]).any()]
    if not varied:
        return [np.arange(len(columns[0]))] if len(columns[0]) else []
    order = np.lexsort(varied)
    differs = np.any([np.diff(column[order]) != 0 for column in varied], axis=0)
    return np.split(order, np.flatnonzero(differs) + 1)


class Scratch:
    """Files for the engine to read, which rank 0 writes. Several ranks may share only the working folder."""

    def __init__(self) -> None:
        self.folder = ""
        self.numbers = itertools.count()

    def write(self, suffix: str, writer: Callable[[str], None]) -> str:
        """Gives the path, which is never used again. Collective."""
        path = ""
        if ranks.rank() == 0:
            if not self.folder:
                self.folder = tempfile.mkdtemp(prefix=".hebbsim-", dir=os.getcwd() if ranks.world() else None)
                weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
            writer(path := os.path.join(self.folder, f"{next(self.numbers)}{suffix}"))
        return ranks.agreed(path)

    def remove(self, path: str) -> None:
        if ranks.rank() == 0:
            os.remove(path)


class State:
    """What PyNN's common code asks of a simulator. Step k of the engine ends at the time k * dt."""

    # PyNN divides its cells among processes by these. Here the engine does that, so PyNN sees just one.
    mpi_rank, num_processes = 0, 1

    def __init__(self) -> None:
        self._engine: Simulation | None = None
        self.clear()

    def clear(self, dt: float = 0.1, min_delay: Any = "auto", max_delay: Any = "auto", seed: int = 1) -> None:
        if self._engine:
            self._engine.close()
        self._engine = None
        self.dt, self.given_min_delay, self.given_max_delay, self.seed = dt, min_delay, max_delay, seed
        self.step = self.segment_counter = self.cell_count = 0
        self.running = False
        self.populations: list[Any] = []
        self.projections: list[Any] = []
        self.currents: list[Any] = []
        self.recorders: set[Any] = set()
        self.write_on_end: list[Any] = []
        self.scratch = Scratch()
        self.old_files: list[str] = []  # which only the present engine reads

        # What the engine has yet to be told.
        self.network_changed = self.stimuli_changed = False
        self.changed_populations: set[int] = set()
        self.new_values: list[tuple[str, Array, Array]] = []  # a field, ids and their values

    # ---- Time ----

    @property
    def t(self) -> float:
        return float(self.times_of(self.step))

    def times_of(self, steps: Any) -> Any:
        return np.round(steps * self.dt, 10)

    def nearest_steps(self, ms: Any) -> Any:
        return np.clip(np.floor(np.divide(ms, self.dt) + 0.5 + SLACK), 0, LAST_STEP).astype(np.int64)

    def steps_up_to(self, ms: Any) -> Any:
        """The steps in which these times fall."""
        return np.clip(np.ceil(np.divide(ms, self.dt) - SLACK), 0, LAST_STEP).astype(np.int64)

    @property
    def default_delay(self) -> float:
        return float(self.dt if self.given_min_delay == "auto" else self.given_min_delay)

    @property
    def min_delay(self) -> float:
        return self._delay_limit(self.given_min_delay, min)

    @property
    def max_delay(self) -> float:
        return self._delay_limit(self.given_max_delay, max)

    def _delay_limit(self, given: Any, choose: Any) -> float:
        delays = (delay for projection in self.projections for delay in projection.wiring.delay_range())
        return float(choose(delays, default=self.default_delay) if given == "auto" else given)

    # ---- The engine ----

    @property
    def has_engine(self) -> bool:
        return self._engine is not None

    def engine(self, until: int | None = None) -> Simulation:
        """Brought up to date with the script, and ready to run to a step."""
        until = self.step if until is None else until
        self.stimuli_changed |= any(current.is_drawn_here for current in self.currents)
        if self._engine is None or self.network_changed:
            self._engine = self._build(until)
        elif self.stimuli_changed or self.changed_populations:
            cells = {
                f"network.populations.{index}.cell": self.populations[index].cell_keys()
                for index in sorted(self.changed_populations)
            }
            self._engine.set({"stimuli": self._stimuli(until), **cells})
        self.network_changed = self.stimuli_changed = False
        self.changed_populations.clear()
        for field, ids, values in self.new_values:
            self._engine.set_state(field, values, ids=ids)
        self.new_values.clear()
        return self._engine

    def _stimuli(self, until: int) -> list[Keys]:
        spikes = [keys for population in self.populations for keys in population.stimuli()]
        return spikes + [keys for current in self.currents for keys in current.stimuli(until)]

    def _build(self, until: int) -> Simulation:
        network = {
            "seed": self.seed,
            "populations": [
                {"name": population.name, "cells": population.size, "cell": population.cell_keys()}
                for population in self.populations
            ],
            "projections": [
                keys for projection in self.projections for keys in projection.wiring.keys_list()
            ],
        }
        engine = Simulation(
            {
                "seed": self.seed + self.segment_counter,
                "step_ms": self.dt,
                "steps": LAST_STEP,
                "network": network,
                "stimuli": self._stimuli(until),
                "partition": {"method": "cyclic"},  # under which new populations leave the old where they are
            }
        )
        if self._engine:
            engine.take_over(self._engine)
        while self.old_files:
            self.scratch.remove(self.old_files.pop())
        return engine

    def run_until(self, time: float) -> None:
        if not math.isfinite(time):
            raise ValueError(f"cannot run until {time} ms; give a finite time")
        end = max(self.step, int(self.steps_up_to(time)))
        self.running = True
        if not self.populations:
            self.step = end
            return
        engine = self.engine(end)
        recorders = [population.recorder for population in self.populations]
        for recorder in recorders:
            recorder.begin_run(engine)
        probed: dict[str, list[Array]] = {}
        for recorder in recorders:
            for field, ids in recorder.probes.items():
                probed.setdefault(field, []).append(ids)
        probes = {field: np.concatenate(ids) for field, ids in probed.items()}
        keeps_spikes = any(recorder.hears.any() for recorder in recorders)
        most_steps = max(1, MOST_SAMPLES_AT_ONCE // max(1, sum(map(len, probes.values()))))
        try:
            while engine.steps <= end:
                trace = engine.run(min(end + 1 - engine.steps, most_steps), spikes=keeps_spikes, state=probes)
                for recorder in recorders:
                    recorder.take(trace, probes)
        finally:
            for current in self.currents:
                current.note_until(engine.steps - 1)
            self.step = max(0, engine.steps - 1)

    def reset(self) -> None:
        """Weights and parameters stay. Random stimuli draw anew."""
        self.step, self.running = 0, False
        self.segment_counter += 1
        self.new_values.clear()
        if self._engine:
            self._engine.set("seed", self.seed + self.segment_counter)
            self._engine.reset()
        for part in self.populations + self.currents:
            part.restart()

    def save(self, folder: Any, duration: float, force: bool) -> None:
        end = self.step + int(self.steps_up_to(duration))
        engine = self.engine(end)
        heard = [population.name for population in self.populations if population.recorder.hears.any()]
        record = {"spikes": bool(heard), "spike_primitives": heard or None}
        engine.set({"steps": end + 1, "record": record})
        try:
            engine.save(folder, force=force)
        finally:
            engine.set("steps", LAST_STEP)


state = State()
