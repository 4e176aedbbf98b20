"""The assembly calculus of Papadimitriou, Vempala, Mitropolsky, Collins and Maass (2020), in its own words.

with Brain(p=0.01, beta=0.1) as brain:
    brain.add_stimulus("s", k=317)
    brain.add_area("A", n=100_000, k=317)
    brain.add_fibre("s", "A")
    brain.add_fibre("A", "A")
    brain.project({"s": "A", "A": "A"}, rounds=50)
    print(brain.support("A"))
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import BadInputError
from .simulation import Path, Simulation, numbers, whole_number
from .table import Array

__all__ = ["Brain", "overlap"]

_Ends = tuple[str, str]


def overlap(assembly: ArrayLike, other: ArrayLike) -> int:
    """The number of cells that two assemblies of one area share."""
    return len(np.intersect1d(assembly, other))


def _within(value: Any, name: str, most: float) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise BadInputError(f"{name} is {value!r:.60}; give a number from 0 to {most:,}")
    return float(value)


def _periods(is_on: bool) -> list[dict[str, int]]:
    return [{"start": 0}] if is_on else []


@dataclass
class _Area:
    n: int
    k: int
    first_cell: int
    is_stimulus: bool
    is_held: bool = False
    winners: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    support: Array = field(default_factory=lambda: np.zeros(0, np.int64))


@dataclass
class _Fibre:
    p: float
    beta: float
    is_open: bool = False


class Brain:
    """Areas and stimuli, and the fibres between them.

    `p` and `beta` are those of any fibre that has none of its own. With `output`, the spikes are recorded in
    that folder, which `force` lets it replace. Under mpirun all ranks share it, and must make the same calls.
    """

    def __init__(
        self, p: float, beta: float = 0.1, seed: int = 1, output: Path | None = None, *, force: bool = False
    ) -> None:
        self._p, self._beta = _within(p, "p", 1), _within(beta, "beta", 1000)
        self._seed, self._output, self._force = seed, output, force
        self._areas: dict[str, _Area] = {}
        self._fibres: dict[_Ends, _Fibre] = {}
        self._simulation: Simulation | None = None
        self._settings: dict[str, Any] = {}  # as the simulation has them

    def close(self) -> None:
        """Completes any results, and frees the network. The winners and supports stay."""
        if self._simulation:
            self._simulation.close()

    def __enter__(self) -> "Brain":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self._simulation:
            self._simulation.__exit__(kind, error, traceback)

    # ---- Its parts, which all come before it first fires ----

    def add_area(self, name: str, n: int, k: int) -> None:
        """n cells, of which the k with the greatest input fire."""
        self._add(name, whole_number(n, "n", 1), whole_number(k, "k", 1), is_stimulus=False)

    def add_stimulus(self, name: str, k: int) -> None:
        """k cells that always fire together."""
        self._add(name, whole_number(k, "k", 1), k, is_stimulus=True)

    def add_fibre(
        self, sender: str, receiver: str, p: float | None = None, beta: float | None = None
    ) -> None:
        """Connects each pair of their cells with chance p, at weight 1. It starts shut."""
        self._check_unbuilt()
        self._area(sender)
        if self._area(receiver).is_stimulus:
            raise BadInputError(f"{receiver!r} is a stimulus, which takes no input; end the fibre on an area")
        if (sender, receiver) in self._fibres:
            raise BadInputError(f"there is a fibre from {sender!r} to {receiver!r} already; add it just once")
        self._fibres[sender, receiver] = _Fibre(
            self._p if p is None else _within(p, "p", 1),
            self._beta if beta is None else _within(beta, "beta", 1000),
        )

    # ---- A program ----

    def open(self, sender: str, receiver: str) -> None:
        self._fibre(sender, receiver).is_open = True

    def shut(self, sender: str, receiver: str) -> None:
        """A shut fibre carries nothing, and does not learn."""
        self._fibre(sender, receiver).is_open = False

    def hold(self, area: str) -> None:
        """It keeps its winners, whatever its input. The fibres into it still learn."""
        self._area(area).is_held = True

    def release(self, area: str) -> None:
        self._area(area).is_held = False

    def fire(self, rounds: int = 1) -> None:
        """Runs rounds with the fibres as they stand."""
        self._run([ends for ends, fibre in self._fibres.items() if fibre.is_open], rounds)

    def project(self, fibres: Mapping[str, str | Iterable[str]], rounds: int = 1) -> None:
        """Runs rounds with just these fibres open: {"A": ["A", "C"]} is A into itself and into C."""
        chosen = [
            (sender, receiver)
            for sender, receivers in fibres.items()
            for receiver in ([receivers] if isinstance(receivers, str) else receivers)
        ]
        for ends in chosen:
            self._fibre(*ends)
        self._run(chosen, rounds)

    def give(self, area: str, cells: ArrayLike) -> None:
        """Makes these cells its winners; with none, it is silent. It takes a step, with all fibres shut."""
        own, ids = self._area(area), np.unique(numbers(cells, "cells", np.int64))
        if ids.size > 0 and not 0 <= ids[0] <= ids[-1] < own.n:
            raise BadInputError(f"the cells of {area!r} are 0 to {own.n - 1}; give just some of those")
        if ids.size > 0:
            self.simulation.stimulate(ids=(own.first_cell + ids).tolist(), steps=1, probability=1)
        self._run([], 1, silent=None if ids.size > 0 else own)

    # ---- What has come of it ----

    def winners(self, area: str) -> Array:
        """The cells that fired last, in rising order, numbered within the area."""
        return self._area(area).winners.copy()

    def support(self, area: str) -> int:
        """The number of its cells that have ever fired."""
        return len(self._area(area).support)

    @property
    def simulation(self) -> Simulation:
        """What runs it. This builds the network, and takes step 0, on which just the stimuli fire."""
        if not self._simulation:
            self._simulation = Simulation(self._job(), output=self._output, force=self._force)
            self._take_step(self._simulation)
        return self._simulation

    # ---- The simulation ----

    def _check_unbuilt(self) -> None:
        if self._simulation:
            raise BadInputError("the brain has already fired; add all its areas, stimuli and fibres first")

    def _add(self, name: str, n: int, k: int, is_stimulus: bool) -> None:
        self._check_unbuilt()
        if name in self._areas:
            raise BadInputError(f"there is an area or stimulus {name!r} already; choose another name")
        if k > n:
            raise BadInputError(f"k is {k}, but {name!r} has only n = {n} cells; lower k, or raise n")
        self._areas[name] = _Area(n, k, sum(area.n for area in self._areas.values()), is_stimulus)

    def _area(self, name: str) -> _Area:
        if name not in self._areas:
            raise BadInputError(
                f"there is no area or stimulus {name!r}; add it, or use one of {[*self._areas]}"
            )
        return self._areas[name]

    def _fibre(self, sender: str, receiver: str) -> _Fibre:
        if (sender, receiver) not in self._fibres:
            raise BadInputError(f"there is no fibre from {sender!r} to {receiver!r}; add it with add_fibre")
        return self._fibres[sender, receiver]

    def _job(self) -> dict[str, Any]:
        populations = [
            {"name": name, "cells": area.n, "cell": {"model": "k-winners", "k": area.k}}
            for name, area in self._areas.items()
        ]
        projections = [
            {"from": sender, "to": receiver, "rule": "pairwise", "probability": fibre.p, "weight": 1}
            | {"learning": {"rule": "multiplicative", "beta": fibre.beta}}
            for (sender, receiver), fibre in self._fibres.items()
        ]
        stimuli = [name for name, area in self._areas.items() if area.is_stimulus]
        return {
            "seed": self._seed,
            "cell": {"model": "k-winners", "k": 1},
            "network": {"populations": populations, "projections": projections},
            "stimuli": [{"primitives": name, "probability": 1, "steps": 1} for name in stimuli],
            "record": {"spikes": True, "activity": False},
        }

    def _run(self, open_fibres: list[_Ends], rounds: int, silent: _Area | None = None) -> None:
        rounds, simulation = whole_number(rounds, "rounds", 0), self.simulation
        settings: dict[str, Any] = {
            f"network.projections.{i}.periods": _periods(ends in open_fibres)
            for i, ends in enumerate(self._fibres)
        }
        for i, area in enumerate(self._areas.values()):
            held = [{"share": 0}] if area is silent else _periods(area.is_held)
            settings[f"network.populations.{i}.cell.held"] = held
        if settings != self._settings:
            simulation.set(settings)
            self._settings = settings
        for _ in range(rounds):
            self._take_step(simulation)

    def _take_step(self, simulation: Simulation) -> None:
        fired = simulation.step()
        for area in self._areas.values():
            first, end = np.searchsorted(fired, [area.first_cell, area.first_cell + area.n])
            area.winners = fired[first:end] - area.first_cell
            area.support = np.union1d(area.support, area.winners)
