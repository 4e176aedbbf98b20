"""One race for every network: the sides take turns on one core, and must all do the same work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from bench import isa
from bench.figures import ratios
from bench.harness import Bench
from bench.placement import one_core
from bench.workloads import Runner, Turn

OURS, OURS_BESIDE_NEST, IN_AVX2 = "hebbsim", "hebbsim, NEST's steps", ", AVX2"
OVER, OVERALL = "hebbsim's speed over its", "the same from start to finish"
TOLERANCE, SUPPORT_TOLERANCE = 0.01, 0.25

# What is noted of each side.
QUANTITIES: dict[str, Callable[[Turn], float]] = {
    "cells firing, %": lambda turn: 100 * turn.firing_rate,
    "events a second": lambda turn: turn.event_rate,
    "seconds to the first step": lambda turn: turn.seconds_to_start,
    "seconds of steps": lambda turn: turn.seconds,
    "seconds from start to finish": lambda turn: turn.seconds_in_all,
    "peak MB": lambda turn: turn.peak_bytes / 1e6,
}


@dataclass(frozen=True)
class Heat:
    """hebbsim, and the peers that run the same steps with the same instruction set."""

    ours: Runner
    peers: Mapping[str, Runner]
    name: str = OURS


def in_avx2(ours: Callable[[str], Runner], peer: Callable[[str], Runner], name: str = "Brian2") -> list[Heat]:
    """A heat of both sides held to AVX2, if they would otherwise use more. Each is given the set's name."""
    if isa.chosen() != isa.AVX512:
        return []
    return [Heat(ours(isa.AVX2), {name + IN_AVX2: peer(isa.AVX2)}, OURS + IN_AVX2)]


def check_agreement(name: str, theirs: Turn, ours: Turn, rate_tolerance: float = TOLERANCE) -> None:
    """Ends the benchmark if a peer did other work than hebbsim."""
    tolerances = {"firing_rate": rate_tolerance, "synapses_per_cell": TOLERANCE, "support": SUPPORT_TOLERANCE}
    for quantity, tolerance in tolerances.items():
        found, wanted = getattr(theirs, quantity), getattr(ours, quantity)
        if not abs(found - wanted) <= tolerance * wanted:
            raise SystemExit(
                f"{name} does not run the same model: its {quantity.replace('_', ' ')} is {found:.4g}, "
                f"and hebbsim's {wanted:.4g}"
            )


def note_lead(bench: Bench, name: str, theirs: Sequence[Turn], ours: Sequence[Turn]) -> None:
    stepping = ([turn.seconds / turn.cell_steps for turn in side] for side in (theirs, ours))
    bench.note(f"{name}: {OVER}", ratios(*stepping))
    bench.note(
        f"{name}: {OVERALL}", ratios(*([turn.seconds_in_all for turn in side] for side in (theirs, ours)))
    )


def race(
    bench: Bench, *heats: Heat, turns: int = 0, rate_tolerance: float = TOLERANCE
) -> dict[str, list[Turn]]:
    """Notes the figures of every side, and returns their turns."""
    sides = {name: side for heat in heats for name, side in {heat.name: heat.ours, **heat.peers}.items()}
    with one_core():
        found = bench.take_turns(sides, turns or bench.long_turns)
    for heat in heats:
        for name in (heat.name, *heat.peers):
            for turn in found[name]:
                check_agreement(name, turn, found[heat.name][0], rate_tolerance)
            for label, quantity in QUANTITIES.items():
                bench.note(f"{name}: {label}", list(map(quantity, found[name])))
            if name in heat.peers:
                note_lead(bench, name, found[name], found[heat.name])
    return found
