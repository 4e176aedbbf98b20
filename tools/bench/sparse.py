"""Sparse random wiring: stored, beside the peers; and generated, at a size that they cannot hold."""

import math
from functools import partial

from bench import rivals
from bench.figures import ratios
from bench.harness import Bench
from bench.networks import NETWORKS
from bench.placement import one_core
from bench.race import OURS, OURS_BESIDE_NEST, TOLERANCE, Heat, in_avx2, race
from bench.workloads import Runner

SHAPES = ("sparse-20k", "sparse-200k", "sparse-1m")
STEPS, WIDE_STEPS = 200, 60
NEST_CELL_STEPS = 40_000_000


def stored(name: str, bench: Bench) -> None:
    network = NETWORKS[name]
    job = network.resolve(bench, STEPS)
    primitives, connections = job["network"]["primitives"], job["network"]["wiring"]["connections"]
    cells = primitives * job["network"]["cells_per_primitive"]

    def tolerance(steps: int) -> float:
        """Four standard deviations of the difference between two counts of chance spikes."""
        return max(TOLERANCE, 4 * math.sqrt(2 / (job["spontaneous"]["probability"] * cells * steps)))

    def brian2(instructions: str = "") -> Runner:
        return rivals.brian2(bench, "build_brian2_sparse.py", job, instructions=instructions)

    ours = partial(network.runner, bench, STEPS)
    peers = {"Brian2": brian2(), "Row loop": rivals.row_loop(bench, primitives, STEPS, connections)}
    found = race(bench, Heat(ours(), peers), *in_avx2(ours, brian2), rate_tolerance=tolerance(STEPS))

    steps = min(STEPS, NEST_CELL_STEPS // cells)
    nest = {"NEST": rivals.nest(bench, "run_nest.py", {**job, "steps": steps})}
    heat = Heat(network.runner(bench, steps), nest, OURS_BESIDE_NEST)
    race(bench, heat, turns=bench.longest_turns, rate_tolerance=tolerance(steps))

    unwired = bench.run(network.job, *network.settings(bench), "network.wiring.connections=1", "steps=20")
    growth = [turn.peak_bytes - unwired["peak_bytes"] for turn in found[OURS]]
    bench.note("peak bytes a synapse", [each / cells / (connections - 1) for each in growth])


def generated(bench: Bench) -> None:
    """Ten million cells with 1,000 generated connections each, beside the benchmark network."""
    runners = {
        "wide": NETWORKS["wide"].runner(bench, WIDE_STEPS),
        "chain": NETWORKS["generated"].runner(bench, 300),
    }
    with one_core():
        found = bench.take_turns(runners, bench.long_turns)
    wide, chain = ([turn.event_rate for turn in turns] for turns in found.values())
    bench.note("events a second", wide)
    bench.note("over the benchmark network's", ratios(wide, chain))
    bench.note("seconds to the first step", [turn.seconds_to_start for turn in found["wide"]])
    bench.note("peak MB", [turn.peak_bytes / 1e6 for turn in found["wide"]])
