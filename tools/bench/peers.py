"""The chain of assemblies beside what one would use instead."""

import json
import statistics
import time
from collections.abc import Mapping
from functools import partial

from bench import rivals
from bench.figures import ratios
from bench.harness import BENCHMARK, Bench, Report, capture
from bench.limits import READING, UPDATING, Beside, bandwidth, inner_loop
from bench.networks import NETWORKS
from bench.race import OURS, OURS_BESIDE_NEST, Heat, in_avx2, race
from bench.workloads import PRIMITIVES, Runner, Turn, compound_trials

# Whole cycles of the network's rhythm, which has a period of three steps.
STEPS, NEST_STEPS = 90, 30

# The job's own length. Our first steps store wiring that learns, which the peers do before theirs.
ALL_STEPS = 300

TRIALS, TRIALS_A_LAUNCH = 2000, 10


def brian2(bench: Bench, job: Report, formulation: str, instructions: str = "", copies: int = 1) -> Runner:
    return rivals.brian2(bench, "build_brian2.py", job, formulation, copies, instructions=instructions)


def race_to_limit(
    bench: Bench, ours: Beside, peers: Mapping[str, Runner], *others: Heat
) -> dict[str, list[Turn]]:
    found = race(bench, Heat(ours, peers), *others)
    ours.note_share(bench, found[OURS])
    return found


def note_memory(bench: Bench, found: Mapping[str, list[Turn]]) -> None:
    program = bench.compile("bare_mpi", "mpicc")
    of_mpi = [json.loads(capture(program))["peak_bytes"] for _ in found[OURS]]
    own = [turn.peak_bytes - bare for turn, bare in zip(found[OURS], of_mpi, strict=True)]
    bench.note("MPI alone: peak MB", [bare / 1e6 for bare in of_mpi])
    bench.note("Brian2's memory over that", ratios([turn.peak_bytes for turn in found["Brian2"]], own))


def kernel(bench: Bench) -> None:
    """The benchmark network on one core, beside a plain compressed-row loop and the bare inner loop."""
    ours = Beside(NETWORKS["generated"].runner(bench, ALL_STEPS), inner_loop())
    race_to_limit(bench, ours, {"Row loop": rivals.row_loop(bench, bench.size(PRIMITIVES), ALL_STEPS)})


def generated(bench: Bench) -> None:
    """The benchmark network beside Brian2, the row loop and NEST."""
    network = NETWORKS["generated"]
    job = network.resolve(bench, STEPS)
    ours, theirs = partial(network.runner, bench, STEPS), partial(brian2, bench, job, "shared")
    peers = {"Brian2": theirs(), "Row loop": rivals.row_loop(bench, bench.size(PRIMITIVES), STEPS)}
    note_memory(bench, race_to_limit(bench, Beside(ours(), inner_loop()), peers, *in_avx2(ours, theirs)))
    nest = rivals.nest(bench, "run_nest.py", {**job, "steps": NEST_STEPS})
    race(
        bench,
        Heat(network.runner(bench, NEST_STEPS), {"NEST": nest}, OURS_BESIDE_NEST),
        turns=bench.longest_turns,
    )


def stored(bench: Bench) -> None:
    """The same network, exported and then imported, beside Brian2 on the same file."""
    network = NETWORKS["stored"]
    job = network.resolve(bench, STEPS)
    ours, theirs = partial(network.runner, bench, STEPS), partial(brian2, bench, job, "imported")
    limit = bandwidth(bench, READING, lambda turn: turn.bytes_per_synapse)
    race_to_limit(bench, Beside(ours(), limit), {"Brian2": theirs()}, *in_avx2(ours, theirs))


def learning(bench: Bench) -> None:
    """The same network with every weight learning, beside two formulations in Brian2."""
    network = NETWORKS["learning"]
    job = network.resolve(bench, ALL_STEPS)
    ours, best = partial(network.runner, bench, ALL_STEPS), partial(brian2, bench, job, "rescaled")
    # For each synapse that delivers a spike, one other is read and written because its receiver fired.
    limit = bandwidth(bench, UPDATING, lambda turn: 3 * turn.bytes_per_synapse)
    peers = {"Brian2, rescaled": best(), "Brian2": brian2(bench, job, "learning")}
    race_to_limit(bench, Beside(ours(), limit), peers, *in_avx2(ours, best, "Brian2, rescaled"))


def brian2_trials(bench: Bench, job: Report, count: int, instructions: str = "") -> Runner:
    """Each launch draws and runs a few trials side by side: enough to hide the launch, and few enough to
    stay in the cache. As for hebbsim, the seconds include the drawing. It scores nothing."""
    launch = brian2(bench, job, "shared", instructions, TRIALS_A_LAUNCH)

    def turn() -> Turn:
        start = time.monotonic()
        batches = [launch() for _ in range(count // TRIALS_A_LAUNCH)]
        return Turn(
            firing_rate=statistics.mean(batch.firing_rate for batch in batches),
            synapses_per_cell=statistics.mean(batch.synapses_per_cell for batch in batches),
            cell_steps=sum(batch.cell_steps for batch in batches),
            seconds=time.monotonic() - start - batches[0].seconds_to_start,
            seconds_to_start=batches[0].seconds_to_start,
            peak_bytes=batches[0].peak_bytes,
        )

    return turn


def trials(bench: Bench) -> None:
    """2,000 trials of three primitives, each with its own wiring, beside Brian2."""
    job = {**bench.resolve(BENCHMARK, "network.primitives=3", "stimuli=({primitives=[0, 1]})"), "steps": 40}
    count = TRIALS_A_LAUNCH * max(10, TRIALS // TRIALS_A_LAUNCH // bench.shrink)
    ours, theirs = partial(compound_trials, bench, count), partial(brian2_trials, bench, job, count)
    race_to_limit(bench, Beside(ours(), inner_loop()), {"Brian2": theirs()}, *in_avx2(ours, theirs))
