"""The networks of the benchmark, each whole or as a half that does half of its work."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from bench.harness import BENCHMARK, HERE, PROGRAM, ROOT, Bench, Report, capture, options_for
from bench.workloads import PRIMITIVES, Runner, job_run

SPARSE, WIDE = str(HERE / "sparse.cfg"), str(HERE / "wide.cfg")
UNRECORDED = ("record.spikes=false", "record.activity=false")

# Gives the settings for one of so many equal pieces. A piece has its share of the cells, and they have the
# synapses and the rate of those of the whole.
Sizer = Callable[[Bench, int], list[str]]


@dataclass(frozen=True)
class Network:
    title: str
    job: str
    size: Sizer

    def settings(self, bench: Bench, pieces: int = 1) -> list[str]:
        return [*self.size(bench, pieces), *UNRECORDED]

    def resolve(self, bench: Bench, steps: int) -> Report:
        return {**bench.resolve(self.job, *self.settings(bench)), "steps": steps}

    def runner(self, bench: Bench, steps: int, instructions: str = "") -> Runner:
        return job_run(bench, self.job, *self.settings(bench), f"steps={steps}", instructions=instructions)


def chain(bench: Bench, pieces: int) -> list[str]:
    return [bench.sized(PRIMITIVES // pieces)]


def learning_chain(bench: Bench, pieces: int) -> list[str]:
    return [*chain(bench, pieces), "learning={}"]


def imported_chain(bench: Bench, pieces: int) -> list[str]:
    size, edges = chain(bench, pieces), bench.scratch(f"edges-{pieces}.h5")
    if not edges.exists():
        capture(PROGRAM, "export", ROOT / "jobs" / BENCHMARK, "-o", edges, *options_for(size), threads=2)
    return [*size, f'network.wiring={{rule="file"; path={json.dumps(str(edges), ensure_ascii=False)}}}']


def sparse(primitives: int, connections: int, bench: Bench, pieces: int) -> list[str]:
    return [
        f"network.primitives={max(30, primitives // bench.shrink) // pieces}",
        f"network.wiring.connections={connections}",
    ]


def populations(job: str, bench: Bench, pieces: int, shrink: int = 1) -> list[str]:
    """Fewer cells, more densely joined."""
    if pieces == shrink == 1:
        return []
    network = bench.resolve(job)["network"]
    cells = [each["cells"] // shrink // pieces for each in network["populations"]]
    chances = [each["probability"] * pieces for each in network["projections"]]
    return [
        *(f"network.populations[{i}].cells={count}" for i, count in enumerate(cells)),
        *(f"network.projections[{i}].probability={chance}" for i, chance in enumerate(chances)),
    ]


def wide(bench: Bench, pieces: int) -> list[str]:
    return populations(WIDE, bench, pieces, min(100, bench.shrink))


def areas(job: str, bench: Bench, pieces: int) -> list[str]:
    return [*populations(job, bench, pieces), f"cell.k={bench.resolve(job)['cell']['k'] // pieces}"]


def sized_by(size: Callable[[str, Bench, int], list[str]], title: str, job: str) -> Network:
    return Network(title, job, partial(size, job))


NETWORKS = {
    "generated": Network("Chain of assemblies, 300,000 cells", BENCHMARK, chain),
    "stored": Network("Chain, imported from a file", BENCHMARK, imported_chain),
    "learning": Network("Chain, learning", BENCHMARK, learning_chain),
    "sparse-20k": Network("Sparse, 20,000 cells x 1,000", SPARSE, partial(sparse, 100, 1000)),
    "sparse-200k": Network("Sparse, 200,000 cells x 100", SPARSE, partial(sparse, 1000, 100)),
    "sparse-1m": Network("Sparse, a million cells x 20", SPARSE, partial(sparse, 5000, 20)),
    "wide": Network("Wide, ten million cells x 1,000", WIDE, wide),
    "coba": sized_by(populations, "COBA, 4,000 cells", "lif/coba.cfg"),
    "brunel": sized_by(populations, "Brunel, 12,500 cells", "lif/brunel.cfg"),
    "vogels": sized_by(populations, "Vogels, 10,000 cells, learning", "lif/vogels.cfg"),
    "clustered": sized_by(populations, "Clustered, 5,000 cells", "lif/clustered.cfg"),
    "calculus": sized_by(areas, "Calculus, 100,000 cells, learning", "calculus/projection.cfg"),
}
