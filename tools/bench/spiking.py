"""The four reference networks of integrate-and-fire cells, beside Brian2 and NEST."""

from functools import partial

from bench import rivals
from bench.harness import Bench
from bench.networks import NETWORKS
from bench.race import OURS_BESIDE_NEST, Heat, in_avx2, race
from bench.workloads import Runner

STEPS = {"coba": 20_000, "brunel": 10_000, "vogels": 20_000, "clustered": 20_000}
NEST_STEPS = 2000  # it is slow, so its heat is the first part of the run

# Each simulator draws a network of its own, and their rates differ by this much from seed to seed. That of
# the clustered one depends on how many clusters happen to be active.
RATE_TOLERANCES = {"coba": 0.25, "brunel": 0.25, "vogels": 0.25, "clustered": 0.5}


def compare(name: str, bench: Bench) -> None:
    network, steps = NETWORKS[name], max(NEST_STEPS, STEPS[name] // bench.shrink)
    job = network.resolve(bench, steps)

    def brian2(instructions: str = "") -> Runner:
        return rivals.brian2(bench, "spiking_brian2.py", job, instructions=instructions)

    ours = partial(network.runner, bench, steps)
    nest = rivals.nest(bench, "spiking_nest.py", {**job, "steps": NEST_STEPS})
    race(
        bench,
        Heat(ours(), {"Brian2": brian2()}),
        *in_avx2(ours, brian2),
        Heat(network.runner(bench, NEST_STEPS), {"NEST": nest}, OURS_BESIDE_NEST),
        rate_tolerance=RATE_TOLERANCES[name],
    )
