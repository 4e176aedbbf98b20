"""Projections. Their `wiring` is Stored or Generated."""

# mypy: disallow-subclassing-any=False

import copy
import os
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyNN import common, connectors, errors, random
from pyNN.space import Space

from ..table import Array
from . import ranks, simulator
from .generated import Generated, NativeRNG, NotGeneratedError
from .simulator import state, warn_of_rounding
from .stored import Columns, Stored, constant
from .synapses import StaticSynapse, Synapse

ADDRESS = ("presynaptic_index", "postsynaptic_index")


def join(pieces: list[Any], counts: list[int]) -> Array:
    """Each piece is a number, or as many of them as its count."""
    if all(np.ndim(piece) == 0 for piece in pieces) and len(set(map(float, pieces))) == 1:
        return constant(pieces[0], sum(counts))
    spread = (np.broadcast_to(np.ravel(piece), count) for piece, count in zip(pieces, counts, strict=True))
    return np.concatenate([np.empty(0), *spread])


class Connection(common.Connection):
    """One synapse, whose parameters are attributes."""

    def __init__(self, projection: "Projection", index: int) -> None:
        self.__dict__.update(projection=projection, index=index)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name not in (columns := self.projection.stored().columns()):
            raise AttributeError(name)
        return columns[name][self.index].item()

    def __setattr__(self, name: str, value: float) -> None:
        known = self.projection.synapse_type.get_parameter_names()
        if name not in known:
            raise errors.NonExistentParameterError(name, type(self.projection.synapse_type).__name__, known)
        column = self.projection.stored().columns()[name].copy()
        column[self.index] = ranks.agreed(value)
        self.projection.stored().set({name: column})

    def as_tuple(self, *names: str) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in names)


class Projection(common.Projection):
    __doc__ = common.Projection.__doc__
    _simulator = simulator
    _static_synapse_class = StaticSynapse

    def __init__(
        self,
        presynaptic_neurons: Any,
        postsynaptic_neurons: Any,
        connector: Any,
        synapse_type: Any = None,
        source: str | None = None,
        receptor_type: str | None = None,
        space: Any = None,
        label: str | None = None,
    ) -> None:
        if not getattr(postsynaptic_neurons, "receptor_types", True):
            raise errors.ConnectionError(f"{postsynaptic_neurons.label}: a spike source takes no synapses")
        arguments = (connector, synapse_type, source, receptor_type, space or Space(), label)
        super().__init__(presynaptic_neurons, postsynaptic_neurons, *arguments)
        if not isinstance(self.synapse_type, Synapse):
            raise errors.InvalidModelError(
                f"{type(synapse_type).__name__} is not a synapse type of hebbsim.pynn"
            )
        if source not in (None, "spikes") or connector.location_selector is not None:
            raise NotImplementedError(
                "source and location_selector are not available, since a cell is one point"
            )
        self.name = f"projection{len(state.projections)}"
        self.wiring = self._connect(connector)
        state.projections.append(self)

    def _connect(self, connector: Any) -> Stored | Generated:
        if isinstance(getattr(connector, "rng", None), random.NativeRNG):
            try:
                return Generated(self, connector)
            except NotGeneratedError as cause:
                warnings.warn(
                    f"{self.label} is stored, since the engine cannot generate {cause}", stacklevel=3
                )
            if not isinstance(connector.rng, NativeRNG):
                connector = copy.copy(connector)
                connector.rng = NativeRNG(connector.rng.seed)
        return Stored(self, ranks.agreed(self._draw(connector)))

    def _draw(self, connector: Any) -> Columns:
        self._drawn: list[tuple[Any, Any, dict[str, Any]]] = []
        parameters = self.synapse_type.native_parameters
        if type(connector) is connectors.OneToOneConnector and all(
            lazy.is_homogeneous for _, lazy in parameters.items()
        ):
            parameters.shape = (1,)  # PyNN's own way would test every pair of cells
            parameters.evaluate(simplify=True)
            self._drawn.append((cells := np.arange(min(self.shape)), cells, parameters.as_dict()))
        else:
            connector.connect(self)
        drawn, self._drawn = self._drawn, []
        counts = [len(sources) for sources, _, _ in drawn]
        fixed = getattr(getattr(self.synapse_type, "weight_dependence", None), "extra_parameters", {})
        columns = {
            name: join([(fixed | values)[name] for _, _, values in drawn], counts)
            for name in list(parameters.keys())
        }
        for end, name in enumerate(ADDRESS):
            columns[name] = join([row[end] for row in drawn], counts).astype(np.int32)
            if len(columns[name]) and not 0 <= columns[name].min() <= columns[name].max() < self.shape[end]:
                raise errors.ConnectionError(f"{self.label}: a {name} is not from 0 to {self.shape[end] - 1}")
        return columns

    def _convergent_connect(
        self, sources: Any, target: int, location_selector: Any = None, **values: Any
    ) -> None:
        self._drawn.append((sources, target, values))

    def stored(self) -> Stored:
        """Its wiring, which is stored from now on."""
        if isinstance(self.wiring, Generated):
            if self.synapse_type.learns and state.step > 0:
                warn_of_rounding(f"{self.label}: as it is stored, its synapses forget earlier spikes")
            self.wiring = Stored(self, self.wiring.columns())
        return self.wiring

    def __len__(self) -> int:
        return len(self.wiring)

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        return (
            [Connection(self, i) for i in chosen] if isinstance(chosen, range) else Connection(self, chosen)
        )

    @property
    def connections(self) -> Iterator[Connection]:
        return iter(self)

    def _get_attributes_as_list(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        columns = self.wiring.columns()
        return list(zip(*(columns[name].tolist() for name in names), strict=True))

    def _get_attributes_as_arrays(self, names: Sequence[str], multiple_synapses: str = "sum") -> list[Array]:
        columns = self.wiring.columns()
        places = np.ravel_multi_index([columns[name] for name in ADDRESS], self.shape)
        order = np.argsort(places, kind="stable")[:: -1 if multiple_synapses == "last" else 1]
        starts = np.flatnonzero(np.diff(places[order], prepend=-1))
        combine = {"sum": np.add, "min": np.minimum, "max": np.maximum}.get(multiple_synapses)
        arrays = [np.full(self.shape, np.nan) for _ in names]
        for name, array in zip(names, arrays, strict=True):
            values = columns[name][order]
            array.flat[places[order][starts]] = (
                combine.reduceat(values, starts) if combine else values[starts]
            )
        return arrays

    def _value_list_to_array(self, attributes: dict[str, Any]) -> Any:
        """PyNN's makes a dense matrix even where no value is a list."""
        has_lists = any(isinstance(value, list | np.ndarray) for value in attributes.values())
        return super()._value_list_to_array(attributes) if has_lists else attributes

    def _set_attributes(self, parameter_space: Any) -> None:
        wiring = self.stored()
        address = tuple(wiring.columns()[name] for name in ADDRESS)
        changes = {}
        for name, lazy in parameter_space.items():
            values = lazy.evaluate(simplify=True)
            changes[name] = (
                np.reshape(values, self.shape)[address] if np.ndim(values) else constant(values, len(self))
            )
        wiring.set(ranks.agreed(changes))

    def initialize(self, **initial_values: Any) -> None:
        raise NotImplementedError(
            f"a synapse's {', '.join(initial_values)} cannot be initialized; it starts at rest"
        )

    def save(self, attribute_names: Any, file: Any, *more: Any, **named: Any) -> None:
        """Every rank takes part in reading the weights, and rank 0 writes them."""
        super().save(attribute_names, file if ranks.rank() == 0 else os.devnull, *more, **named)
