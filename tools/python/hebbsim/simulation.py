"""A simulation that Python steers, between its steps."""

import contextlib
import ctypes
import itertools
import json
import operator
import os
import weakref
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import library
from .errors import BadInputError, SimulationError
from .job_text import keys_text, settings_text
from .library import check, encode, text_list
from .progress import Watch
from .table import Array, Table

Path = str | os.PathLike[str]
Job = Path | Mapping[str, Any]
Settings = Mapping[str, Any] | None

# As in live.h.
CONNECTION = np.dtype(
    [("source", "i8"), ("target", "i8"), ("weight", "f8"), ("projection", "i4"), ("delay", "i4")]
)
ANY_PROJECTION = -2
KEEP_SPIKES = ctypes.pointer(library.RunOptions(keeps_spikes=True))

# Those that are open, oldest first, which is the same order on every rank.
serial_numbers = itertools.count()
open_simulations: "weakref.WeakValueDictionary[int, Simulation]" = weakref.WeakValueDictionary()


def close_all() -> None:
    for simulation in list(open_simulations.values()):
        simulation.close()


library.last_calls.append(close_all)


@dataclass
class Trace:
    """What `Simulation.run` was asked to keep."""

    spikes: Table  # step and cell, in that order
    state: dict[str, Array]  # for each field, a row for each sample and a column for each cell
    steps: Array  # the step at whose end each sample was taken


def copy_array(address: int | None, count: int, dtype: Any) -> Array:
    array = np.empty(count, dtype)
    if address:
        ctypes.memmove(array.ctypes.data, address, array.nbytes)
    return array


def whole_number(value: Any, name: str, least: int) -> int:
    with contextlib.suppress(TypeError):
        if least <= operator.index(value) <= 10**12:
            return operator.index(value)
    raise BadInputError(f"{name} is {value!r:.60}; give a whole number from {least} to 10**12")


def numbers(values: Any, name: str, dtype: Any) -> Array:
    """As the engine takes them. For a dtype of whole numbers, they must be whole."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise BadInputError(f"{name} has rows of several lengths; give a number or a flat array") from None
    if given.ndim > 1 or (given.size > 0 and given.dtype.kind not in "iuf"):
        raise BadInputError(
            f"{name} is of shape {given.shape} and type {given.dtype}; give a flat array of numbers"
        )
    with np.errstate(invalid="ignore"):
        array: Array = given.astype(dtype, order="C")
    if array.dtype.kind == "i" and not np.array_equal(array, given):
        raise BadInputError(f"{name} has a number that is not whole, or is too large; correct it")
    return array


def spread(values: Array, name: str, count: int) -> Array:
    """One number stands for all."""
    if values.shape not in ((), (count,)):
        raise BadInputError(f"{name} has {len(values)} numbers; give {count}, or one for all")
    return np.ascontiguousarray(np.broadcast_to(values, count))


class Simulation:
    """A job's network, at step 0.

    `job` is a path, or a dict shaped like the job file. `settings` override its keys: {"cell.threshold":
    0.9}. With `output`, results are written in that folder, which `force` lets it replace. Under mpirun all
    ranks share the network, or just those of `comm`, a communicator of mpi4py; each must make the same calls.

    Where a method takes `cells`, they are the keys primitives, cells, ids or rectangle of a stimulus. None of
    them means all cells.
    """

    _handle: int | None = None
    _description: dict[str, Any] | None = None
    output: str | None = None

    def __init__(
        self,
        job: Job,
        settings: Settings = None,
        output: Path | None = None,
        *,
        force: bool = False,
        comm: Any = None,
    ) -> None:
        engine = library.load()
        if isinstance(job, Mapping):
            self._start(engine.hebb_simulation_from_text, keys_text(job, "\n"), settings, comm)
        else:
            self._start(engine.hebb_simulation_from_file, job, settings, comm)
        self._record(output, force)

    @classmethod
    def load(
        cls,
        folder: Path,
        settings: Settings = None,
        output: Path | None = None,
        *,
        force: bool = False,
        comm: Any = None,
    ) -> "Simulation":
        """Goes on from a saved simulation, or from the checkpoint of any run. `settings` are as for `set`."""
        simulation = cls.__new__(cls)
        simulation._start(library.load().hebb_simulation_load, folder, settings, comm)
        simulation._record(output, force)
        return simulation

    def copy(self, output: Path | None = None, *, force: bool = False) -> "Simulation":
        """A twin that goes its own way."""
        handle = ctypes.c_void_p()
        check(self._engine.hebb_simulation_copy(self._open(), ctypes.byref(handle)))
        twin = type(self).__new__(type(self))
        twin._adopt(handle)
        twin._record(output, force)
        return twin

    def take_over(self, old: "Simulation") -> None:
        """Goes on from where `old` is, and closes it. This job may add populations and change projections."""
        check(self._engine.hebb_simulation_take_over(self._open(), old._open()))
        old._handle = None

    def __copy__(self) -> "Simulation":
        return self.copy()

    def __deepcopy__(self, _memo: object) -> "Simulation":
        return self.copy()

    def save(self, folder: Path, *, force: bool = False) -> None:
        """Writes a folder that `load`, `hebbsim resume` and `hebbsim branch` take up."""
        with self._checking():
            path = encode(folder, "the folder")
        check(self._engine.hebb_simulation_save(self._open(), path, bool(force)))

    def close(self) -> None:
        """Completes any results, and frees the network. A second call does nothing."""
        handle, self._handle = self._handle, None
        if not handle:
            return
        try:
            if self.output:
                check(self._engine.hebb_simulation_end_record(handle))
        finally:
            self._engine.hebb_simulation_free(handle)

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        # Closing needs all ranks, and the script's own exception may have struck just this one.
        if self.ranks == 1 or error is None or isinstance(error, SimulationError | KeyboardInterrupt):
            self.close()
        else:
            library.last_calls.append(self.close)

    def __del__(self) -> None:
        if self._handle and self.ranks == 1:
            self.close()

    def __repr__(self) -> str:
        if not self._handle:
            return "<hebbsim.Simulation, closed>"
        cells = sum(population["cells"] for population in self.populations.values())
        return f"<hebbsim.Simulation of {cells:,} cells, {self.steps:,} steps done>"

    # ---- Facts ----

    @property
    def steps(self) -> int:
        """The number done."""
        return int(self._engine.hebb_simulation_steps(self._open()))

    @property
    def digest(self) -> str:
        """As in `hebbsim report --json`."""
        return f"{self._engine.hebb_simulation_digest(self._open()):016x}"

    @property
    def total_spikes(self) -> int:
        return int(self._engine.hebb_simulation_total_spikes(self._open()))

    @property
    def step_ms(self) -> float:
        return float(self._describe()["step_ms"])

    @property
    def job(self) -> dict[str, Any]:
        """Its keys as they are now, with every default. Only `set` changes them."""
        return dict(json.loads(self._engine.hebb_simulation_describe(self._open()))["job"])

    @property
    def populations(self) -> dict[str, dict[str, Any]]:
        """By name: first_cell, cells, first_primitive, primitives, cells_per_primitive and fields."""
        return {population["name"]: population for population in self._describe()["populations"]}

    @property
    def projections(self) -> list[str]:
        """Their names, in the job's order; "" for one that has none."""
        return list(self._describe()["projections"])

    def ids(self, **cells: Any) -> Array:
        """The ids of some cells, in rising order; or just `ids`, as they are."""
        with self._checking():
            if cells.keys() == {"ids"} and cells["ids"] is not None:
                return np.atleast_1d(numbers(cells["ids"], "ids", np.int64))
            keys = encode(keys_text(cells), "a key") or None
        found, count = ctypes.c_void_p(), ctypes.c_int64()
        check(
            self._engine.hebb_simulation_choose(self._open(), keys, ctypes.byref(found), ctypes.byref(count))
        )
        ids = copy_array(found.value, count.value, np.int64)
        if cells.get("ids") is None:
            return ids
        in_given_order: Array = ids[np.unique(cells["ids"], return_inverse=True)[1]]
        return np.atleast_1d(in_given_order)

    # ---- Running ----

    def step(self) -> Array:
        """Runs one step, and gives the ids of the cells that fired, in rising order."""
        check(self._engine.hebb_simulation_run(self._open(), 1, KEEP_SPIKES))
        return self._fired()[1::2].copy()

    def run(
        self,
        steps: int,
        *,
        spikes: bool = False,
        state: Mapping[str, Any] | None = None,
        every: int = 1,
        progress: bool | None = None,
    ) -> Trace:
        """Runs more steps. Ctrl-C ends it early, between two steps.

        With `spikes` it keeps them all. `state` maps fields to ids, or to a dict that chooses cells; they are
        sampled whenever the steps done are a multiple of `every`. A long run shows a bar on a terminal or in
        a notebook, unless `progress` says otherwise.
        """
        first = self.steps
        with self._checking():
            steps, every = whole_number(steps, "steps", 0), whole_number(every, "every", 1)
            if not isinstance(state, Mapping | None):
                raise BadInputError(
                    f'state is {state!r:.60}; give a dict of fields and ids, such as {{"v": [0, 1]}}'
                )
        chosen = {
            field: self.ids(**cells if isinstance(cells, Mapping) else {"ids": cells})
            for field, cells in (state or {}).items()
        }
        rows = (first + steps) // every - first // every if chosen else 0
        samples = {field: np.empty((rows, len(ids))) for field, ids in chosen.items()}
        with self._checking():
            probes = [
                library.Probe(
                    encode(field, "the field"), ids.ctypes.data, len(ids), every, samples[field].ctypes.data
                )
                for field, ids in chosen.items()
            ]
        with Watch(first, steps, progress if self.rank == 0 else False) as watch:
            options = library.RunOptions(
                bool(spikes), (library.Probe * len(probes))(*probes), len(probes), library.Watcher(watch.look)
            )
            status = self._engine.hebb_simulation_run(self._open(), steps, ctypes.byref(options))
        if status == library.STOPPED or (status == library.OK and watch.is_interrupted and self.ranks == 1):
            raise watch.error or KeyboardInterrupt(f"stopped with {self.steps:,} steps done")
        check(status)
        fired = self._fired()
        return Trace(
            Table(step=fired[::2], cell=fired[1::2]),
            samples,
            (first // every + 1 + np.arange(rows)) * every - 1,
        )

    def reset(self) -> None:
        """Goes back to step 0, with just the job's own stimuli. Weights, and keys that were set, stay."""
        check(self._engine.hebb_simulation_reset(self._open()))

    # ---- Changing it ----

    def stimulate(self, **keys: Any) -> None:
        """Adds a stimulus, with any keys of `stimuli[]`. With no `start`, it starts on the next step."""
        with self._checking():
            text = encode(keys_text(keys), "a key")
        check(self._engine.hebb_simulation_stimulate(self._open(), text))

    def set(self, key: str | Mapping[str, Any], value: Any = None) -> None:
        """Changes a key of the job, such as "learning.rate", or those of a dict, from the next step on."""
        with self._checking():
            settings = text_list(settings_text({key: value} if isinstance(key, str) else key))
        check(self._engine.hebb_simulation_set(self._open(), settings))

    def state(self, field: str, **cells: Any) -> Array:
        """One state variable of each of some cells."""
        ids = self.ids(**cells)
        values = np.empty(len(ids))
        with self._checking():
            name = encode(field, "the field")
        check(
            self._engine.hebb_simulation_get_state(
                self._open(), name, ids.ctypes.data, len(ids), values.ctypes.data
            )
        )
        return values

    def set_state(self, field: str, values: ArrayLike, **cells: Any) -> None:
        """Takes a value for each cell, or one for all."""
        ids = self.ids(**cells)
        with self._checking():
            name = encode(field, "the field")
            given = spread(numbers(values, field, np.float64), field, len(ids))
        check(
            self._engine.hebb_simulation_set_state(
                self._open(), name, ids.ctypes.data, len(ids), given.ctypes.data
            )
        )

    def weights(self, projection: str | None = None, **cells: Any) -> Table:
        """The synapses into some cells, of all projections or of the one named, by target and then by source.

        The columns are source, target, weight, projection (a place in `projections`; -1 for the wiring and
        for those with no name) and delay (in steps).
        """
        with self._checking():
            keys = encode(keys_text(cells), "a key") or None
            name = None if projection is None else encode(projection, "the projection")
        found, count = ctypes.c_void_p(), ctypes.c_int64()
        check(
            self._engine.hebb_simulation_weights(
                self._open(), keys, name, ctypes.byref(found), ctypes.byref(count)
            )
        )
        rows = copy_array(found.value, count.value, CONNECTION)
        return Table({column: rows[column].copy() for column in CONNECTION.names or ()})

    def set_weights(self, table: Mapping[str, ArrayLike]) -> None:
        """Takes rows of such a table, with at least source, target and weight. A synapse keeps its sign."""
        with self._checking():
            if not hasattr(table, "keys") or not {"source", "target", "weight"} <= {*table.keys()}:
                raise BadInputError(
                    "the table needs the columns source, target and weight; start from weights()"
                )
            columns = {
                name: numbers(table[name], name, CONNECTION[name])
                for name in CONNECTION.names or ()
                if name in table
            }
            rows = np.zeros(
                max((len(column) for column in columns.values() if column.ndim), default=1), CONNECTION
            )
            rows["projection"] = ANY_PROJECTION
            for name, column in columns.items():
                rows[name] = spread(column, name, len(rows))
        check(self._engine.hebb_simulation_set_weights(self._open(), rows.ctypes.data, len(rows)))

    # ---- The engine ----

    def _start(self, call: Any, source: Path, settings: Settings, comm: Any) -> None:
        handle = ctypes.c_void_p()
        check(
            call(
                library.communicator(comm),
                encode(source, "the job"),
                text_list(settings_text(settings)),
                ctypes.byref(handle),
            )
        )
        self._adopt(handle)

    def _adopt(self, handle: ctypes.c_void_p) -> None:
        self._engine = library.load()
        self.rank: int = self._engine.hebb_simulation_rank(handle)
        self.ranks: int = self._engine.hebb_simulation_ranks(handle)
        self._handle = handle.value
        open_simulations[next(serial_numbers)] = self

    def _record(self, output: Path | None, force: bool) -> None:
        if output is None:
            return
        try:
            with self._checking():
                path = os.path.abspath(encode(output, "output")) if output else b""
            for other in list(open_simulations.values()):
                if force and other.output == os.fsdecode(path):  # as when a notebook's cell is run again
                    other.close()
            check(self._engine.hebb_simulation_record(self._open(), path, bool(force)))
        except SimulationError:
            self.close()
            raise
        self.output = os.fsdecode(path)
        if self.ranks > 1:  # ranks may drop it at different times
            library.last_calls.append(self.close)

    def _open(self) -> int:
        if not self._handle:
            raise BadInputError("the simulation is closed; make another, or load one that was saved")
        return self._handle

    @contextlib.contextmanager
    def _checking(self) -> Iterator[None]:
        """A fault that this rank finds in its arguments also fails the others' next call."""
        try:
            yield
        except BadInputError as error:
            self._engine.hebb_simulation_refuse(self._open(), str(error).encode(errors="replace"))
            raise

    def _describe(self) -> dict[str, Any]:
        if not self._description:
            self._description = dict(json.loads(self._engine.hebb_simulation_describe(self._open())))
        return self._description

    def _fired(self) -> Array:
        """Steps and ids by turns."""
        count = ctypes.c_int64()
        address = self._engine.hebb_simulation_fired(self._open(), ctypes.byref(count))
        return copy_array(address, 2 * count.value, np.int64)
