"""Spike sources, as stimuli of the engine."""

from typing import Any

import h5py
import numpy as np
from pyNN import errors
from pyNN.parameters import Sequence

from ..table import Array
from .simulator import Keys, group_rows, state, warn_of_rounding

# A source fires at most once in a step. Up to this chance, its variance is within 10% of Poisson's.
MOST_CHANCE = 0.1 + 1e-9


def checked_times(given: Any) -> Any:
    times = np.array(getattr(given, "value", given), float).ravel()
    if not (np.isfinite(times) & (times >= 0)).all() or (np.diff(times) < 0).any():
        raise errors.InvalidParameterValueError(
            "spike_times must rise, from 0 or later; sort or correct them"
        )
    return Sequence(times)


def array_stimuli(population: Any) -> list[Keys]:
    if population.spike_file is None:
        population.spike_file = write_spikes(population)
    return [{"primitives": population.name, "spikes": population.spike_file}] if population.spike_file else []


def write_spikes(population: Any) -> str:
    """Gives the path of a SONATA file, or "" if there are no spikes."""
    trains = [times.value for times in population.parameters["spike_times"]]
    cells = np.repeat(population.indices, list(map(len, trains)))
    if len(cells) == 0:
        return ""
    steps = state.steps_up_to(np.concatenate(trains))
    is_first = np.append(True, (np.diff(cells) != 0) | (np.diff(steps) != 0))
    if not is_first.all():
        warn_of_rounding(
            f"{population.label}: {np.sum(~is_first)} spike_times are lost, since a SpikeSourceArray fires "
            "at most once in a step; use a shorter timestep"
        )

    def write(path: str) -> None:
        with h5py.File(path, "w") as file:
            group = file.create_group(f"spikes/{population.name}")
            group["node_ids"] = cells[is_first].astype(np.uint64)
            group["timestamps"] = (steps[is_first] + 0.5) * state.dt
            group["timestamps"].attrs["units"] = "ms"

    return state.scratch.write(".h5", write)


def poisson_stimuli(population: Any) -> list[Keys]:
    """Sources fire as cells, but for fast ones whose trains can go straight into their one receiver each."""
    rates, starts, durations = (population.parameters[name] for name in ("rate", "start", "duration"))
    first, end = state.nearest_steps(starts) + 1, state.nearest_steps(starts + durations) + 1
    ids = population.first_cell + population.indices
    trains = {"ids": ids, "rate_hz": rates, "start": first, "steps": end - first}
    is_fast = rates * state.dt / 1000 > MOST_CHANCE
    synapses = (
        lone_synapses(ids[is_fast])
        if is_fast.any() and not population.recorder.hears[is_fast].any()
        else None
    )
    if synapses is None:
        check_chance(population.label, rates.max())
        stimuli = stimuli_of(trains)
    else:
        direct = {name: column[synapses["source"] - ids[0]] for name, column in trains.items()}
        direct |= {"ids": synapses["target"], "weight": synapses["weight"]}
        direct["start"] += state.nearest_steps(synapses["delay"])
        stimuli = stimuli_of({name: column[~is_fast] for name, column in trains.items()}) + stimuli_of(direct)
    return [{**keys, "number": (population.number << 33) + i} for i, keys in enumerate(stimuli)]


def check_chance(label: str, rate: float) -> None:
    chance = rate * state.dt / 1000
    message = (
        f"{label}: a SpikeSourcePoisson of {rate:g} Hz needs {chance:g} spikes in a step, and fires at most "
        "one, so %s; use a shorter timestep, or leave it unrecorded with one StaticSynapse from each cell"
    )
    if chance > 1:
        raise errors.InvalidParameterValueError(message % "it cannot reach that rate")
    if chance > MOST_CHANCE:
        warn_of_rounding(message % "its train is too regular")


def lone_synapses(ids: Array) -> dict[str, Array] | None:
    """Those from some cells, if they are static and none of the cells has two."""
    tables = [projection.wiring.static_synapses_from(ids) for projection in state.projections]
    if any(table is None for table in tables):
        return None
    names = ("source", "target", "weight", "delay")
    synapses = {
        name: np.concatenate([np.empty(0, int), *(table[name] for table in tables if table)])
        for name in names
    }
    return synapses if len(np.unique(synapses["source"])) == len(synapses["source"]) else None


def stimuli_of(trains: dict[str, Array]) -> list[Keys]:
    """One for each set of trains that are alike. Several into one cell make one of their summed rate."""
    stimuli = []
    shared = {name: column for name, column in trains.items() if name != "ids"}
    for rows in group_rows(*shared.values()):
        keys = {name: column[rows[0]] for name, column in shared.items()}
        ids, counts = np.unique(trains["ids"][rows], return_counts=True)
        for alike in group_rows(counts) if keys["rate_hz"] > 0 and keys["steps"] > 0 else []:
            stimuli.append({**keys, "ids": ids[alike], "rate_hz": keys["rate_hz"] * counts[alike[0]]})
    return stimuli
