"""Connections that PyNN has drawn. The engine reads them from files, in parts that it can hold alike."""

import functools
import itertools
from typing import Any

import h5py
import numpy as np
from pyNN import errors

from ..table import Array
from .populations import ids_of
from .simulator import Keys, group_rows, state, warn_of_rounding

MOST_PARTS = 2000

Columns = dict[str, Array]  # presynaptic_index, postsynaptic_index, and each parameter of the synapse type


def constant(value: Any, count: int) -> Array:
    """A column that takes no memory."""
    return np.broadcast_to(np.asarray(value, float), count)


def is_constant(column: Array) -> bool:
    return column.strides == (0,) or bool((column == column[:1]).all())


def population_numbers(ids: Array) -> Array:
    return np.searchsorted([population.first_cell for population in state.populations], ids, "right") - 1


def weight_sign(projection: Any) -> int:
    """The engine tells an inhibitory synapse by its sign, and PyNN's conductances have none."""
    return -1 if projection.receptor_type == "inhibitory" and projection.post.conductance_based else 1


def check_values(projection: Any, values: Columns) -> None:
    """Whatever the connector, and whether or not it is `safe`."""
    for name, column in values.items():
        if not np.isfinite(column[:1] if column.strides == (0,) else column).all():
            raise errors.InvalidParameterValueError(f"{projection.label}: {name} must be a finite number")
    if len(values["weight"]) == 0:
        return
    if state.nearest_steps(values["delay"].min()) < 1:
        raise errors.ConnectionError(
            f"{projection.label}: a delay of {values['delay'].min():g} ms is below the timestep; raise it"
        )
    is_negative = projection.receptor_type == "inhibitory" and not projection.post.conductance_based
    for name in values.keys() & {"weight", "w_min", "w_max"}:
        if values[name].max() > 0 if is_negative else values[name].min() < 0:
            raise errors.ConnectionError(
                f"{projection.label}: {name} must be {'negative' if is_negative else 'positive'} or 0 for "
                f"these cells' {projection.receptor_type} synapses"
            )


def receiver_delays(values: Columns) -> Array:
    """The engine times a synapse from a spike's arrival. Seen so, the dendrite's delay counts twice."""
    steps = 2 * values["dendritic_delay_fraction"] * state.nearest_steps(values["delay"])
    if (abs(steps - np.round(steps)) > 1e-6).any():
        raise NotImplementedError(
            "dendritic_delay_fraction times the delay must be a multiple of half a timestep; use 0, 0.5 or 1"
        )
    delays: Array = state.times_of(np.round(steps))
    return delays


class Stored:
    def __init__(self, projection: Any, columns: Columns) -> None:
        check_values(projection, columns)
        self.projection, self._columns = projection, columns
        self._parts: list[tuple[Keys, Array | slice]] | None = None  # with the rows of each
        self._versions = itertools.count()
        self._fetched_at = (state.segment_counter, state.step)
        self._is_in_engine = False
        state.network_changed = True

    def __len__(self) -> int:
        return len(self._columns["weight"])

    def delay_range(self) -> list[float]:
        return [self._columns["delay"].min(), self._columns["delay"].max()] if len(self) else []

    def columns(self) -> Columns:
        """With the weights that have been learned."""
        now = (state.segment_counter, state.step)
        if self.projection.synapse_type.learns and self._is_in_engine and self._fetched_at != now:
            weights = np.empty(len(self))
            for keys, rows in self._parts or []:
                weights[self._in_engine_order(rows)] = state.engine().weights(keys["name"])["weight"]
            self._columns["weight"], self._fetched_at = weights * weight_sign(self.projection), now
        return self._columns

    def set(self, changes: Columns) -> None:
        columns = self.columns() | changes
        check_values(self.projection, columns)
        self._columns = columns
        if (
            not self._is_in_engine
            or not self.projection.synapse_type.shared_names
            or changes.keys() != {"weight"}
        ):
            self._forget_parts()
            return
        engine = state.engine()
        for keys, rows in self._parts or []:
            table = self._synapses(self._in_engine_order(rows))
            table["delay"] = state.nearest_steps(table["delay"])
            engine.set_weights({**table, "projection": engine.projections.index(keys["name"])})

    def note_new_receivers(self, population: Any) -> None:
        """Short-term plasticity follows a time constant of theirs."""
        if "tau_psc" in self.projection.synapse_type.shared_names and self._parts:
            time_constants = self._shared_column("tau_psc")
            if any(
                (time_constants[rows] != keys["short_term"]["tau_psc"]).any() for keys, rows in self._parts
            ):
                self._forget_parts()

    def static_synapses_from(self, ids: Array) -> Columns | None:
        """None if there are others."""
        is_from = np.isin(ids_of(self.projection.pre), ids)
        if not is_from.any():
            return {}
        rows = np.flatnonzero(is_from[self._columns["presynaptic_index"]])
        return None if self.projection.synapse_type.shared_names else self._synapses(rows)

    def keys_list(self) -> list[Keys]:
        """For a job that is about to be built."""
        if self._parts is None:
            self._parts = self._split()
        self._is_in_engine = True
        return [keys for keys, _ in self._parts]

    def _forget_parts(self) -> None:
        if self._is_in_engine and self.projection.synapse_type.shared_names and state.step > 0:
            warn_of_rounding(f"{self.projection.label}: after this change its synapses forget earlier spikes")
        state.old_files += [keys["path"] for keys, _ in self._parts or []]
        self._parts, self._is_in_engine, state.network_changed = None, False, True

    def _ids(self, rows: Array | slice) -> tuple[Array, Array]:
        return (
            ids_of(self.projection.pre)[self._columns["presynaptic_index"][rows]],
            ids_of(self.projection.post)[self._columns["postsynaptic_index"][rows]],
        )

    def _signed(self, weights: Array) -> Array:
        signed: Array = np.copysign(weights, -1 if self.projection.receptor_type == "inhibitory" else 1)
        return signed

    def _synapses(self, rows: Array) -> Columns:
        sources, targets = self._ids(rows)
        weights, delays = self._signed(self._columns["weight"][rows]), self._columns["delay"][rows]
        return {"source": sources, "target": targets, "weight": weights, "delay": delays}

    def _in_engine_order(self, rows: Array | slice) -> Array:
        table = self._synapses(numbers := np.arange(len(self))[rows])
        delays = state.nearest_steps(table["delay"])
        ordered: Array = numbers[np.lexsort((table["weight"], delays, table["source"], table["target"]))]
        return ordered

    def _shared_column(self, name: str) -> Array:
        if name == "receiver_delay_ms":
            return receiver_delays(self._columns)
        if name != "tau_psc":
            return self._columns[name]
        key = "tau_syn_I" if self.projection.receptor_type == "inhibitory" else "tau_syn_E"
        of_cells = [each.parameters.get(key, np.zeros(each.size)) for each in state.populations]
        time_constants: Array = np.concatenate(of_cells)[self._ids(slice(None))[1]]
        return time_constants

    def _split(self) -> list[tuple[Keys, Array | slice]]:
        """A part joins one population to one other, and has one value of each shared parameter."""
        projection = self.projection
        shared = {name: self._shared_column(name) for name in projection.synapse_type.shared_names}
        varied = [column for column in shared.values() if not is_constant(column)]
        for cells, name in (projection.pre, "presynaptic_index"), (projection.post, "postsynaptic_index"):
            if not is_constant(numbers := population_numbers(ids_of(cells))):
                varied.append(numbers[self._columns[name]])
        everything: list[Any] = [slice(None)] * (len(self) > 0)
        groups: list[Any] = group_rows(*varied) if varied else everything
        if len(groups) > MOST_PARTS:
            names = ", ".join(name for name, column in shared.items() if not is_constant(column))
            raise NotImplementedError(
                f"{projection.label}: {names} take {len(groups)} different values, and the limit is "
                f"{MOST_PARTS}; round them"
            )
        name = f"{projection.name}_{next(self._versions)}"
        parts = []
        for i, rows in enumerate(groups):
            own = projection.synapse_type.engine_keys(
                {key: column[rows][0] for key, column in shared.items()}
            )
            parts.append(({"name": f"{name}_{i}", **self._write(rows), **own}, rows))
        return parts

    def _write(self, rows: Array | slice) -> Keys:
        """A value that all the rows share goes in the keys, and not in the file."""
        sources, targets = self._ids(rows)
        sender, receiver = (
            state.populations[n] for n in population_numbers(np.array([sources[0], targets[0]]))
        )
        keys = {"from": sender.name, "to": receiver.name, "rule": "file"}
        datasets = {
            "source_node_id": sources - sender.first_cell,
            "target_node_id": targets - receiver.first_cell,
        }
        weights, delays = self._columns["weight"][rows], self._columns["delay"][rows]
        if is_constant(weights) and weights[0] != 0:
            keys["weight"] = self._signed(weights[:1])[0]
        else:
            datasets["0/syn_weight"] = self._signed(weights)
        if is_constant(delays):
            keys["delay_ms"] = state.times_of(state.nearest_steps(delays[0]))
        else:
            datasets["0/delay"] = state.times_of(state.nearest_steps(delays))
        return {**keys, "path": state.scratch.write(".h5", functools.partial(write_edges, datasets))}


def write_edges(datasets: Columns, path: str) -> None:
    with h5py.File(path, "w") as file:
        for name, column in datasets.items():
            file[f"edges/edges/{name}"] = column
