"""Connections that the engine draws, for connectors with a NativeRNG. Python holds none of them."""

# mypy: disallow-subclassing-any=False

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyNN import common, connectors, random

from ..table import Array, Table
from .populations import ids_of
from .simulator import Keys, state
from .stored import Columns, check_values, constant, receiver_delays, weight_sign

MOST_LISTED_AT_ONCE = 1 << 22


class NativeRNG(random.NativeRNG, random.NumpyRNG):
    """Has the engine draw a connector's synapses. What the engine cannot draw, NumPy does, with this seed."""

    def __init__(self, seed: int | None = None) -> None:
        random.NumpyRNG.__init__(self, state.seed if seed is None else seed)

    def __deepcopy__(self, memo: object) -> "NativeRNG":
        return self


class NotGeneratedError(Exception):
    """Says what keeps a projection from being generated."""


def rule_keys(connector: Any) -> Keys:
    if getattr(connector, "allow_self_connections", None) == "NoMutual":
        raise NotGeneratedError('"NoMutual"')
    if type(connector) is connectors.FixedProbabilityConnector:
        return {"rule": "pairwise", "probability": min(1.0, connector.p_connect)}
    rules = {
        connectors.FixedNumberPreConnector: "equal-in-degree",
        connectors.FixedNumberPostConnector: "fixed",
    }
    if type(connector) not in rules:
        raise NotGeneratedError(f"a {type(connector).__name__}")
    if connector.with_replacement or not isinstance(connector.n, int):
        raise NotGeneratedError("with_replacement, or a random n")
    return {"rule": rules[type(connector)], "connections": connector.n}


def bounds(name: str, lazy: Any) -> Array:
    """The least and the greatest value."""
    given = lazy.base_value
    if isinstance(given, random.RandomDistribution) and not lazy.operations and name in ("weight", "delay"):
        if given.name == "uniform" and isinstance(given.rng, random.NativeRNG):
            return np.array([given.parameters["low"], given.parameters["high"]], float)
    elif lazy.is_homogeneous:
        lazy.shape = (1,)
        return constant(lazy.evaluate(simplify=True), 2)
    raise NotGeneratedError(f"this kind of {name}")


def whole_populations(cells: Any) -> list[Any]:
    populations = getattr(cells, "populations", [cells])
    if not all(isinstance(population, common.Population) for population in populations):
        raise NotGeneratedError("a PopulationView")
    return list(populations)


class Generated:
    """Raises NotGeneratedError unless the engine can draw just what the connector means."""

    def __init__(self, projection: Any, connector: Any) -> None:
        self.projection, self._rule = projection, rule_keys(connector)
        self._rule["self_connections"] = connector.allow_self_connections
        self._senders, self._receivers = whole_populations(projection.pre), whole_populations(projection.post)
        self._bounds = {
            name: bounds(name, lazy) for name, lazy in projection.synapse_type.native_parameters.items()
        }
        check_values(projection, self._bounds)
        if "connections" in self._rule:
            pool = self._senders if self._rule["rule"] == "equal-in-degree" else self._receivers
            excludes_self = (
                not connector.allow_self_connections
                and pool[0] in self._senders
                and pool[0] in self._receivers
            )
            if len(pool) > 1 or connector.n > pool[0].size - excludes_self:
                raise NotGeneratedError("a fixed number out of an Assembly, or out of too few cells")
        if "tau_psc" in projection.synapse_type.shared_names:
            raise NotGeneratedError("a TsodyksMarkramSynapse")
        self._shared = dict(self._bounds)
        if projection.synapse_type.learns:
            if self._bounds["delay"][0] != self._bounds["delay"][1]:
                raise NotGeneratedError("STDP with a random delay")
            self._shared["receiver_delay_ms"] = receiver_delays(self._bounds)
        self._seed = connector.rng.seed
        self._count: int | None = None
        state.network_changed = True

    def __len__(self) -> int:
        if self._count is None:
            self._count = sum(len(table["source"]) for table in self._tables())
        return self._count

    def delay_range(self) -> list[float]:
        return list(self._bounds["delay"])

    def columns(self) -> Columns:
        tables = list(self._tables())
        found = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
        columns = {name: constant(values[0], len(found["source"])) for name, values in self._bounds.items()}
        for cells, name, ids in (
            (self.projection.pre, "presynaptic_index", found["source"]),
            (self.projection.post, "postsynaptic_index", found["target"]),
        ):
            order = np.argsort(own := ids_of(cells))
            columns[name] = order[np.searchsorted(own, ids, sorter=order)]
        return columns | {
            "weight": found["weight"] * weight_sign(self.projection),
            "delay": state.times_of(found["delay"]),
        }

    def note_new_receivers(self, population: Any) -> None:
        """Nothing here depends on their parameters."""

    def static_synapses_from(self, ids: Array) -> Columns | None:
        return None if np.isin(ids, ids_of(self.projection.pre)).any() else {}

    def keys_list(self) -> list[Keys]:
        synapse_type = self.projection.synapse_type
        weights = np.sort(
            np.copysign(self._bounds["weight"], -1 if self.projection.receptor_type == "inhibitory" else 1)
        )
        shared = {
            **self._rule,
            "weight": weights,
            "delay_ms": self._bounds["delay"],
            **synapse_type.engine_keys({name: self._shared[name][0] for name in synapse_type.shared_names}),
        }
        return [
            {"name": name, "from": sender.name, "to": receiver.name, "number": self._number(name), **shared}
            for name, sender, receiver in self._pairs()
        ]

    def _number(self, name: str) -> int:
        return (zlib.crc32(str(self._seed).encode()) << 16) ^ zlib.crc32(name.encode())

    def _pairs(self) -> Iterator[tuple[str, Any, Any]]:
        for sender in self._senders:
            for receiver in self._receivers:
                yield f"{self.projection.name}_from_{sender.number}_to_{receiver.number}", sender, receiver

    def _tables(self) -> Iterator[Table]:
        """The synapses, a few receivers at a time."""
        for name, sender, receiver in self._pairs():
            each = self._rule.get("probability", 0) * sender.size + self._rule.get("connections", 0)
            cells = max(256, int(MOST_LISTED_AT_ONCE / max(1, each)) // 256 * 256)
            for first in range(0, receiver.size, cells):
                yield state.engine().weights(
                    name, ids=receiver.first_cell + receiver.indices[first : first + cells]
                )
