"""Current sources, as stimuli of the engine. The current at the time of a step acts until the next."""

# mypy: disallow-subclassing-any=False

from typing import Any

import numpy as np
from pyNN import errors
from pyNN.parameters import ParameterSpace, Sequence
from pyNN.standardmodels import electrodes

from ..table import Array
from . import ranks
from .cells import same_names
from .populations import ids_of
from .simulator import LAST_STEP, SLACK, Keys, state


class Current:
    """A kind of source gives its `periods`, which are stimuli with no cells."""

    is_drawn_here = False
    parameter_space: Any

    def __init__(self, **parameters: Any) -> None:
        self.values: dict[str, Any] = {}
        self.injections: list[Array] = []
        self.is_recorded = False
        self.number = len(state.currents)
        self.restart()
        super().__init__(**parameters)
        self.set_native_parameters(self.parameter_space)
        state.currents.append(self)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name in self.values:
            return self.values[name]
        return super().__getattr__(name)  # type: ignore[misc]

    def get_native_parameters(self) -> Any:
        values = {name: Sequence(value) if np.ndim(value) else value for name, value in self.values.items()}
        return ParameterSpace(values, shape=(1,))

    def set_native_parameters(self, parameters: Any) -> None:
        values = dict(self.values)
        for name, lazy in parameters.items():
            lazy.shape = (1,)
            value = lazy.evaluate(simplify=True)
            value = value.item() if isinstance(value, np.ndarray) else value
            values[name] = np.array(value.value, float) if isinstance(value, Sequence) else float(value)
        self.values = self.checked(ranks.agreed(values))
        state.stimuli_changed = True

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        return values

    def inject_into(self, cells: Any) -> None:
        """Takes a population, a view, an assembly or a list of cells."""
        if not all(cell.celltype.injectable for cell in cells):
            raise TypeError("Can't inject current into a spike source.")
        self.injections.append(ids_of(cells))
        state.stimuli_changed = True

    def record(self) -> None:
        self.is_recorded = True

    def restart(self) -> None:
        self.samples = np.empty(0)

    def periods(self, until: int) -> list[Keys]:
        """At least those from now to that step."""
        raise NotImplementedError

    def window(self) -> Keys:
        first, end = state.nearest_steps([self.values["start"], self.values["stop"]]).tolist()
        return {"start": first, "steps": max(0, end - first)}

    def stimuli(self, until: int) -> list[Keys]:
        return [
            {**keys, "ids": ids, "number": (self.number << 33) + (1 << 32) + i}
            for keys in self.periods(until)
            for i, ids in enumerate(self.injections)
            if keys["steps"] > 0 and len(ids) > 0
        ]

    def note_until(self, last: int) -> None:
        """Records the run that goes from the present step to that one."""
        if not self.is_recorded or last < state.step:
            return
        earlier = self.samples[: state.step]
        self.samples = np.concatenate(
            [earlier, np.full(state.step - len(earlier), np.nan), np.zeros(last + 1 - state.step)]
        )
        for keys in self.periods(last):
            steps = np.arange(max(keys["start"], state.step), min(keys["start"] + keys["steps"], last + 1))
            self.samples[steps] = keys["current"]
            if wave := keys.get("ac"):
                turns = wave["phase"] / 360 + wave["frequency_hz"] * (steps - keys["start"]) * state.dt / 1000
                self.samples[steps] += wave["amplitude"] * np.sin(2 * np.pi * turns)

    def _get_data(self) -> tuple[Array, Array]:
        if not self.is_recorded:
            raise errors.NothingToWriteError(
                "this current was not recorded; call its record() before the run"
            )
        return state.times_of(np.arange(len(self.samples))), self.samples


class DCSource(Current, electrodes.DCSource):
    __doc__ = electrodes.DCSource.__doc__
    translations = same_names(electrodes.DCSource)

    def periods(self, until: int) -> list[Keys]:
        return [{**self.window(), "current": self.amplitude}]


class ACSource(Current, electrodes.ACSource):
    __doc__ = electrodes.ACSource.__doc__
    translations = same_names(electrodes.ACSource)

    def periods(self, until: int) -> list[Keys]:
        wave = {"amplitude": self.amplitude, "frequency_hz": self.frequency, "phase": self.phase}
        return [{**self.window(), "current": self.offset, "ac": wave}]


class StepCurrentSource(Current, electrodes.StepCurrentSource):
    __doc__ = electrodes.StepCurrentSource.__doc__
    translations = same_names(electrodes.StepCurrentSource)

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        """Of several changes on one step, the last holds. The two lists may be set one after the other."""
        times, amplitudes = values["times"], values["amplitudes"]
        if (times < 0).any() or (np.diff(times) <= 0).any():
            raise errors.InvalidParameterValueError("a StepCurrentSource's times must rise, from 0 or later")
        if len(times) != len(amplitudes):
            return values
        steps = state.nearest_steps(times)
        is_last = np.diff(steps, append=LAST_STEP + 1) > 0
        return {"times": state.times_of(steps[is_last]), "amplitudes": amplitudes[is_last]}

    def periods(self, until: int) -> list[Keys]:
        if len(self.times) != len(self.amplitudes):
            raise errors.InvalidDimensionsError("a StepCurrentSource needs as many amplitudes as times")
        starts = state.nearest_steps(self.times)
        return [
            {"start": start, "steps": steps, "current": amplitude}
            for start, steps, amplitude in zip(
                starts, np.diff(starts, append=LAST_STEP), self.amplitudes, strict=True
            )
        ]


class NoisyCurrentSource(Current, electrodes.NoisyCurrentSource):
    """Gaussian noise, held for `dt`. Each cell gets its own, unless the source is recorded."""

    translations = same_names(electrodes.NoisyCurrentSource)

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**{"dt": state.dt, **parameters})

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        steps = values["dt"] / state.dt
        if steps < 1 - SLACK or abs(steps - round(steps)) > SLACK:
            raise errors.InvalidParameterValueError(
                f"a NoisyCurrentSource's dt must be a multiple of {state.dt}"
            )
        return values

    def record(self) -> None:
        """The engine keeps no currents, so a recorded one is drawn here, the same for all its cells."""
        self.is_recorded = self.is_drawn_here = True

    def periods(self, until: int) -> list[Keys]:
        window, every = self.window(), int(state.nearest_steps(self.dt))
        if not self.is_drawn_here:
            return [{**window, "current": self.mean, "noise": {"stdev": self.stdev, "every_steps": every}}]
        first, end = window["start"], window["start"] + window["steps"]
        starts = range(first + max(0, state.step - first) // every * every, min(end, until + 1), every)
        return [
            {"start": start, "steps": min(every, end - start), "current": self.draw(start)}
            for start in starts
        ]

    def draw(self, step: int) -> float:
        generator = np.random.default_rng([state.seed, state.segment_counter, self.number, step])
        return float(generator.normal(self.mean, self.stdev))
