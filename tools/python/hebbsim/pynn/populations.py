"""Populations, views and assemblies. A cell's ID is its id in the engine."""

# mypy: disallow-subclassing-any=False

import re
from typing import Any

import numpy as np
from pyNN import common, errors
from pyNN.parameters import LazyArray, ParameterSpace, simplify
from pyNN.random import NumpyRNG

from ..table import Array
from . import ranks, simulator, sources
from .cells import SpikeSourceArray, SpikeSourcePoisson
from .recording import Recorder
from .simulator import Keys, state


class ID(int, common.IDMixin):
    """A cell."""


def ids_of(cells: Any) -> Array:
    """Of a population, a view, an assembly or a list of cells."""
    return np.array(getattr(cells, "all_cells", cells), dtype=np.int64)


def unused_name(label: str) -> str:
    """The label, as far as a job allows."""
    name = re.sub(r"\W+", "_", label, flags=re.ASCII)[:40]
    name = name if name[0].isalpha() and name != "all" else f"population_{name}"
    while any(population.name == name for population in state.populations):
        name += f"_{len(state.populations)}"
    return name


class Cells:
    """What all three kinds of group do alike on several ranks."""

    def sample(self: Any, n: int, rng: Any = None) -> Any:
        rng = rng or NumpyRNG(ranks.agreed(int(np.random.default_rng().integers(2**32))))
        return super().sample(n, rng)  # type: ignore[misc]

    def write_data(
        self: Any,
        io: Any,
        variables: Any = "all",
        gather: bool = True,
        clear: bool = False,
        *more: Any,
        **named: Any,
    ) -> None:
        if ranks.rank() == 0:
            super().write_data(io, variables, gather, clear, *more, **named)  # type: ignore[misc]
        elif clear:
            self.get_data(variables, clear=True)

    def save_positions(self, file: Any) -> None:
        if ranks.rank() == 0:
            super().save_positions(file)  # type: ignore[misc]


class Assembly(Cells, common.Assembly):
    __doc__ = common.Assembly.__doc__
    _simulator = simulator

    @property
    def receptor_types(self) -> list[str]:
        """In order, which PyNN's own are not, though it picks a projection's default by position."""
        shared = super().receptor_types
        return [name for name in self.populations[0].receptor_types if name in shared]


class CellsOfOneType(Cells):
    """The cells `indices` of the population `whole`, which holds their values."""

    _simulator = simulator
    _assembly_class = Assembly
    whole: "Population"
    indices: Array
    size: int
    celltype: Any

    def _get_view(self, selector: Any, label: str | None = None) -> "PopulationView":
        return PopulationView(self, selector, label)

    def _get_parameters(self, *names: str) -> Any:
        held = self.whole.parameters
        values = {name: simplify(held[name][self.indices]) for name in names if name in held}
        return ParameterSpace(values, self.celltype.get_schema(), (self.size,))

    def _set_parameters(self, parameter_space: Any) -> None:
        for name, values in self._evaluate(parameter_space).items():
            self.whole.parameters[name][self.indices] = values
        self.whole.note_new_parameters()

    def _evaluate(self, parameter_space: Any) -> dict[str, Array]:
        parameter_space.shape = (self.size,)
        parameter_space.evaluate(simplify=False)
        values = {}
        for name, given in ranks.agreed(parameter_space.as_dict()).items():
            values[name] = np.empty(self.size, object if name == "spike_times" else float)
            values[name][:] = given
            if name == "spike_times":
                values[name][:] = [sources.checked_times(times) for times in values[name]]
            elif np.isnan(values[name]).any() or (self.is_source and (values[name] < 0).any()):
                raise errors.InvalidParameterValueError(f"{name} cannot be {values[name].min()}; correct it")
        return values

    @property
    def is_source(self) -> bool:
        return bool(self.celltype.engine_model == "source")

    def initialize(self, **initial_values: Any) -> None:
        """Sets state variables, now and after every reset, to numbers, arrays, functions or distributions."""
        whole = self.whole
        for variable, given in initial_values.items():
            if variable not in self.celltype.default_initial_values:
                known = list(self.celltype.default_initial_values)
                raise errors.NonExistentParameterError(variable, type(self.celltype).__name__, known)
            drawn = LazyArray(given, shape=(self.size,), dtype=float).evaluate(simplify=True)
            values = np.full(self.size, ranks.agreed(drawn), float)
            held = whole.first_values.setdefault(variable, np.zeros(whole.size))
            held[self.indices] = values
            whole.initial_values[variable] = LazyArray(held, shape=(whole.size,))
            state.new_values.append((variable, whole.first_cell + self.indices, values))


class PopulationView(CellsOfOneType, common.PopulationView):
    __doc__ = common.PopulationView.__doc__

    def __init__(self, parent: Any, selector: Any, label: str | None = None) -> None:
        super().__init__(parent, selector, label)
        self.whole, self.indices = parent.whole, parent.indices[self.mask]


class Population(CellsOfOneType, common.Population):
    __doc__ = common.Population.__doc__
    _recorder_class = Recorder

    def _create_cells(self) -> None:
        try:
            self._check()
            self.parameters = self._evaluate(self.celltype.native_parameters)
        except Exception:
            state.recorders.discard(self.recorder)
            raise
        self.whole, self.indices = self, np.arange(self.size)
        self.number, self.name, self.first_cell = (
            len(state.populations),
            unused_name(self.label),
            state.cell_count,
        )
        self.first_values: dict[str, Array] = {}
        self.spike_file: str | None = None
        self.all_cells = np.empty(self.size, object)
        for index in range(self.size):
            self.all_cells[index] = cell = ID(self.first_cell + index)
            cell.parent = self
        self._mask_local = np.ones(self.size, bool)
        state.cell_count += self.size
        state.populations.append(self)
        state.network_changed = True

    def _check(self) -> None:
        if not hasattr(self.celltype, "engine_model"):
            raise errors.InvalidModelError(
                f"{type(self.celltype).__name__} is not a cell type of hebbsim.pynn"
            )
        if self.size < 1:
            raise errors.InvalidDimensionsError(f"a population cannot have {self.size} cells; give 1 or more")
        if state.step > 0 and not state.has_engine:
            raise NotImplementedError(
                "the first Population cannot be made after a run; make it before, or reset"
            )

    def _set_cell_initial_value(self, id: ID, variable: str, value: float) -> None:
        id.as_view().initialize(**{variable: value})

    def note_new_parameters(self) -> None:
        self.spike_file = None
        if self.is_source:
            state.stimuli_changed = True
            return
        state.changed_populations.add(self.number)
        for projection in state.projections:
            projection.wiring.note_new_receivers(self)

    def restart(self) -> None:
        ids = self.first_cell + self.indices
        state.new_values += [(variable, ids, values.copy()) for variable, values in self.first_values.items()]
        self.recorder.restart()

    def cell_keys(self) -> Keys:
        keys = {"model": self.celltype.engine_model}
        for name, values in {} if self.is_source else self.parameters.items():
            keys[name] = float(values[0]) if (values == values[0]).all() else {"each": values}
        return keys

    def stimuli(self) -> list[Keys]:
        if isinstance(self.celltype, SpikeSourceArray):
            return sources.array_stimuli(self)
        return sources.poisson_stimuli(self) if isinstance(self.celltype, SpikeSourcePoisson) else []
