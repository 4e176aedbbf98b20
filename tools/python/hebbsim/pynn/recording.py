"""What a population records. It is held in memory, on every rank."""

# mypy: disallow-subclassing-any=False

from typing import Any

import numpy as np
from pyNN import recording

from ..simulation import Simulation, Trace
from ..table import Array
from . import simulator
from .simulator import SLACK, state


class Recorder(recording.Recorder):
    _simulator = simulator

    def __init__(self, population: Any, file: Any = None) -> None:
        super().__init__(population, file)
        self.first_step, self.every = state.step, 1
        self._reset()

    # ---- For the simulator ----

    def restart(self) -> None:
        self.first_step = state.step
        self.spikes: list[tuple[Array, Array]] = []  # ids and steps
        self.samples: list[
            tuple[str, Array, int, Array]
        ] = []  # a field, ids, the first row's number, and rows
        self.lacks_present = True

    def begin_run(self, engine: Simulation) -> None:
        """Samples the present, for cells that were not probed on the step that led to it."""
        if self.lacks_present and engine.steps > 0:
            for field, ids in self.probes.items():
                self._keep(field, state.step, engine.state(field, ids=ids)[np.newaxis])
        self.lacks_present = self.clear_flag = False

    def take(self, trace: Trace, probes: dict[str, Array]) -> None:
        """Takes its share of what the engine kept."""
        if self.hears.any():
            indices = trace.spikes["cell"] - self.population.first_cell
            own = np.flatnonzero((indices >= 0) & (indices < self.population.size))
            own = own[self.hears[indices[own]]]
            self.spikes.append((trace.spikes["cell"][own], trace.spikes["step"][own]))
        for field, ids in self.probes.items():
            column = np.searchsorted(probes[field], ids[0])
            self._keep(field, int(trace.steps[0]), trace.state[field][:, column : column + len(ids)])

    def _keep(self, field: str, step: int, rows: Array) -> None:
        """There is a row for each step from `step` on."""
        skipped = (self.first_step - step) % self.every
        number = (step + skipped - self.first_step) // self.every
        self.samples.append(
            (field, self.probes[field], number, rows[skipped :: self.every].astype(np.float32))
        )

    # ---- For PyNN ----

    def _record(self, variable: Any, new_ids: Any, sampling_interval: float | None = None) -> None:
        ids = np.array(sorted(self.recorded[variable]), np.int64)
        if variable.name == "spikes":
            self.hears[ids - self.population.first_cell] = True
            state.stimuli_changed |= self.population.is_source
            return
        if sampling_interval is not None:
            self.sampling_interval, self.every = (
                sampling_interval,
                int(state.nearest_steps(sampling_interval)),
            )
        self.probes[variable.name] = ids
        self.lacks_present = True

    def _check_sampling_interval(self, sampling_interval: float | None) -> None:
        super()._check_sampling_interval(sampling_interval)
        steps = 1 if sampling_interval is None else sampling_interval / state.dt
        if steps < 1 - SLACK or abs(steps - round(steps)) > SLACK:
            raise ValueError(f"sampling_interval is {sampling_interval}; give a multiple of {state.dt} ms")

    def _reset(self) -> None:
        self.hears = np.zeros(self.population.size, bool)
        self.probes: dict[str, Array] = {}
        self.spikes, self.samples, self.lacks_present = [], [], True

    def _clear_simulator(self) -> None:
        self.restart()

    def _spikes_of(self, ids: Any) -> tuple[Array, Array]:
        cells, steps = np.hstack([np.empty((2, 0), np.int64), *self.spikes])
        wanted = np.isin(cells, np.array(ids, np.int64))
        return cells[wanted], steps[wanted]

    def _get_spiketimes(self, ids: Any, clear: bool = False) -> Any:
        cells, steps = self._spikes_of(ids)
        return (cells, state.times_of(steps)) if len(ids) else {}

    def _local_count(self, variable: Any, filter_ids: Any = None) -> dict[int, int]:
        ids = sorted(map(int, self.filter_recorded(variable, filter_ids)))
        counts = np.bincount(np.searchsorted(ids, self._spikes_of(ids)[0]), minlength=len(ids))
        return dict(zip(ids, counts.tolist(), strict=True))

    def _get_all_signals(self, variable: Any, ids: Any, clear: bool = False) -> tuple[Array, None]:
        """A cell has NaN for the time before it was recorded."""
        signals = np.full(((state.step - self.first_step) // self.every + 1, len(ids)), np.nan)
        wanted = np.array(ids, np.int64)
        for field, held, number, rows in self.samples:
            if field == variable.name:
                _, columns, held_columns = np.intersect1d(wanted, held, return_indices=True)
                signals[number : number + len(rows), columns] = rows[:, held_columns]
        return (signals if self.samples else signals[:0]), None
