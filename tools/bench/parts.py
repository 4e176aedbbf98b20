"""The parts of the benchmark, in the order in which they run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from bench import (
    agreement,
    calculus,
    checkpoint,
    cores,
    limits,
    memory,
    peers,
    projection,
    pynn,
    reading,
    scaling,
    sparse,
    spiking,
)
from bench.harness import Bench
from bench.networks import NETWORKS


@dataclass(frozen=True)
class Part:
    measure: Callable[[Bench], None]
    summary: str


def part(measure: Callable[[Bench], None]) -> Part:
    return Part(measure, measure.__doc__ or "")


def for_each(
    group: str, names: Iterable[str], measure: Callable[[str, Bench], None], how: str
) -> dict[str, Part]:
    return {
        f"{group}/{name}": Part(partial(measure, name), f"{NETWORKS[name].title}: {how}.") for name in names
    }


PARTS = {
    "peers/generated": part(peers.generated),
    "peers/stored": part(peers.stored),
    "peers/learning": part(peers.learning),
    "peers/trials": part(peers.trials),
    **for_each("random", sparse.SHAPES, sparse.stored, "beside Brian2, the row loop and NEST"),
    "random/generated": part(sparse.generated),
    **for_each("spiking", spiking.STEPS, spiking.compare, "beside Brian2 and NEST"),
    "calculus": part(calculus.calculus),
    **for_each("cores", cores.STEPS, cores.measure, "on two cores, beside two halves"),
    "agreement/spikes": part(agreement.spikes),
    "agreement/weights": part(agreement.weights),
    "kernel": part(peers.kernel),
    "recall": part(limits.recall),
    "sparse": part(limits.sparse),
    "size": part(scaling.size),
    "scaling": part(scaling.scaling),
    "trials": part(scaling.trials),
    "rest": part(scaling.rest),
    "memory": part(memory.memory),
    "checkpoint": part(checkpoint.checkpoint),
    "reading": part(reading.reading),
    "pynn": part(pynn.examples),
    "model": part(projection.model),
}
