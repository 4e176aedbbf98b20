"""hebbsim beside what one would use instead, on one core."""

import json
from collections.abc import Mapping

import h5py

from bench import rivals
from bench.figures import ratios
from bench.harness import BENCHMARK, PROGRAM, ROOT, Bench, Report, capture, options_for
from bench.limits import READING, UPDATING, Beside, bandwidth, inner_loop
from bench.placement import one_core
from bench.workloads import PRIMITIVES, Runner, Turn, chain_run, compound_trials, trial_count

# Whole cycles of the network's rhythm, which has a period of three steps.
STEPS, NEST_STEPS = 90, 6

# The job's own length. Our first steps store the wiring, which the peers do before theirs.
LEARNING_STEPS = 300


def resolve(bench: Bench, steps: int, *settings: str) -> Report:
    """The benchmark job with its defaults filled in, so that the peers take every parameter from it."""
    bench.run(BENCHMARK, *settings, "steps=1")
    with h5py.File(bench.run_folder / "results.h5") as results:
        return {**json.loads(bytes(results["job_json"][:])), "steps": steps}


def compare(bench: Bench, ours: Beside, peers: Mapping[str, Runner], turns: int) -> dict[str, list[Turn]]:
    runners: dict[str, Runner] = {"hebbsim": ours, **peers}
    with one_core():
        found = bench.take_turns(runners, turns)
    our_rates = [turn.event_rate for turn in found["hebbsim"]]
    for name, taken in found.items():
        for turn in taken:
            rivals.check_agreement(name, turn, found["hebbsim"][0])
        rates = [turn.event_rate for turn in taken]
        bench.note(f"{name}: cells firing, %", [100 * turn.firing_rate for turn in taken])
        bench.note(f"{name}: events a second", rates)
        bench.note(f"{name}: seconds to the first step", [turn.seconds_to_start for turn in taken])
        bench.note(f"{name}: peak MB", [turn.peak_bytes / 1e6 for turn in taken])
        if name in peers:
            bench.note(f"{name}: hebbsim's speed over its", ratios(our_rates, rates))
    ours.note_share(bench, found["hebbsim"])
    return found


def note_memory(bench: Bench, found: Mapping[str, list[Turn]]) -> None:
    program = bench.compile("bare_mpi", "mpicc")
    of_mpi = [json.loads(capture(program))["peak_bytes"] for _ in found["hebbsim"]]
    own = [turn.peak_bytes - bare for turn, bare in zip(found["hebbsim"], of_mpi, strict=True)]
    bench.note("MPI alone: peak MB", [bare / 1e6 for bare in of_mpi])
    bench.note("hebbsim: peak MB less MPI's", [peak / 1e6 for peak in own])
    bench.note("Brian2's memory over that", ratios([turn.peak_bytes for turn in found["Brian2"]], own))


def kernel(bench: Bench) -> None:
    """The benchmark network on one core, beside a plain compressed-row loop and the bare inner loop."""
    ours = Beside(chain_run(bench, PRIMITIVES, "steps=300"), inner_loop())
    compare(bench, ours, {"Row loop": rivals.row_loop(bench, PRIMITIVES, STEPS // 2)}, bench.long_turns)


def generated(bench: Bench) -> None:
    """The benchmark network beside Brian2, the row loop and NEST."""
    job = resolve(bench, STEPS, bench.sized(PRIMITIVES))
    ours = Beside(chain_run(bench, PRIMITIVES, f"steps={STEPS}"), inner_loop())
    peers = {
        "Brian2": rivals.brian2(bench, job, "shared"),
        "Row loop": rivals.row_loop(bench, PRIMITIVES, STEPS),
    }
    with one_core(), rivals.nest(bench, job, NEST_STEPS) as nest:
        found = compare(bench, ours, {**peers, "NEST": nest}, bench.long_turns)
    note_memory(bench, found)


def stored(bench: Bench) -> None:
    """The same network, exported and then imported, beside Brian2 on the same file."""
    size, edges = bench.sized(PRIMITIVES), bench.folder / "edges.h5"
    edges.unlink(missing_ok=True)
    capture(PROGRAM, "export", ROOT / "jobs" / BENCHMARK, "-o", edges, *options_for([size]), threads=2)
    job = resolve(bench, STEPS, size)
    job["network"]["wiring"] = {"rule": "file", "path": str(edges)}
    wiring = f'network.wiring={{rule="file"; path={json.dumps(str(edges), ensure_ascii=False)}}}'
    limit = bandwidth(bench, READING, lambda turn: turn.bytes_per_synapse)
    ours = Beside(chain_run(bench, PRIMITIVES, f"steps={STEPS}", wiring), limit)
    note_memory(
        bench, compare(bench, ours, {"Brian2": rivals.brian2(bench, job, "imported")}, bench.long_turns)
    )
    edges.unlink()


def learning(bench: Bench) -> None:
    """The same network with every weight learning, beside two formulations in Brian2."""
    job = resolve(bench, LEARNING_STEPS, bench.sized(PRIMITIVES), "learning={}")
    # For each synapse that delivers a spike, one other is read and written because its receiver fired.
    limit = bandwidth(bench, UPDATING, lambda turn: 3 * turn.bytes_per_synapse)
    ours = Beside(chain_run(bench, PRIMITIVES, f"steps={LEARNING_STEPS}", "learning={}"), limit)
    peers = {
        "Brian2": rivals.brian2(bench, job, "learning"),
        "Brian2, rescaled": rivals.brian2(bench, job, "rescaled"),
    }
    note_memory(bench, compare(bench, ours, peers, bench.long_turns))


def trials(bench: Bench) -> None:
    """10,000 trials of three primitives, each with its own wiring, beside 1,000 in Brian2."""
    job = resolve(bench, 40, "network.primitives=3", "stimuli=({primitives=[0, 1]})")
    brian2 = rivals.brian2_trials(bench, job, max(100, trial_count(bench) // 10))
    compare(bench, Beside(compound_trials(bench), inner_loop()), {"Brian2": brian2}, bench.long_turns)
