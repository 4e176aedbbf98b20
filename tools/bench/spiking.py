"""The four reference networks of integrate-and-fire cells, beside Brian2 and NEST, on one core."""

import json
import time
from dataclasses import replace

import h5py

from bench import rivals
from bench.figures import ratios
from bench.harness import Bench, Report, capture, stepping_seconds
from bench.placement import one_core
from bench.workloads import Runner, Turn

NEST_STEPS = 2000
UNRECORDED = ("record.spikes=false", "record.activity=false")

# Each simulator draws a network of its own, and their rates differ by this much from seed to seed. That of
# the clustered one depends on how many clusters happen to be active.
RATE_TOLERANCE, CLUSTERED_TOLERANCE = 0.25, 0.5


def resolved_job(bench: Bench) -> Report:
    """That of the latest run, with its defaults filled in, so that the peers take every parameter from it."""
    with h5py.File(bench.run_folder / "results.h5") as results:
        return dict(json.loads(bytes(results["job_json"][:])))


def ours(bench: Bench, job: str, steps: int) -> Runner:
    size = bench.check(job)

    def turn() -> Turn:
        report = bench.run(job, f"steps={steps}", *UNRECORDED)
        return Turn(
            firing_rate=report["spikes"] / size["cells"] / steps,
            synapses_per_cell=size["synapses"] / size["cells"],
            cell_steps=size["cells"] * steps,
            seconds=stepping_seconds(report),
            seconds_to_start=report["wall_seconds"] - stepping_seconds(report),
            peak_bytes=report["peak_bytes"],
        )

    return turn


def brian2(bench: Bench, job: Report, name: str) -> Runner:
    """Builds its program once. Each turn runs that, and counts the build before its start."""
    rivals.note_version(bench, "Brian2", "brian2")
    folder, start = bench.folder / f"brian2-{name}", time.monotonic()
    capture(rivals.peers_python(), rivals.SIMULATORS / "spiking_brian2.py", json.dumps(job), folder)
    build_seconds = time.monotonic() - start

    def turn() -> Turn:
        launched_at = time.monotonic() - build_seconds
        return rivals.read_turn(capture("env", "-C", folder, "./main"), job["steps"], launched_at)

    return turn


def nest(bench: Bench, job: Report) -> Runner:
    rivals.note_version(bench, "NEST", "nest-simulator")
    command = ["env", "PYNEST_QUIET=1", rivals.peers_python(), rivals.SIMULATORS / "spiking_nest.py"]

    def turn() -> Turn:
        launched_at = time.monotonic()
        return rivals.read_turn(capture(*command, json.dumps(job)), job["steps"], launched_at)

    return turn


def note(bench: Bench, name: str, turns: list[Turn], job: Report) -> None:
    simulated = job["steps"] * job["step_ms"] / 1000
    bench.note(f"{name}: Hz", [turn.firing_rate * 1000 / job["step_ms"] for turn in turns])
    bench.note(f"{name}: seconds for a second", [turn.seconds / simulated for turn in turns])
    bench.note(f"{name}: seconds to the first step", [turn.seconds_to_start for turn in turns])
    bench.note(f"{name}: peak MB", [turn.peak_bytes / 1e6 for turn in turns])


def race(bench: Bench, path: str, job: Report, name: str, peer: Runner) -> list[Turn]:
    """Notes the peer's figures, and returns hebbsim's turns."""
    with one_core():
        found = bench.take_turns({"hebbsim": ours(bench, path, job["steps"]), name: peer}, bench.long_turns)
    tolerance = CLUSTERED_TOLERANCE if "clustered" in path else RATE_TOLERANCE
    first, own_first = found[name][0], found["hebbsim"][0]
    rivals.check_agreement(name, first, own_first, tolerance)
    rivals.check_agreement(name, replace(first, firing_rate=own_first.firing_rate), own_first)  # the synapses
    note(bench, name, found[name], job)
    theirs, own = ([turn.seconds for turn in found[side]] for side in (name, "hebbsim"))
    bench.note(f"{name}: hebbsim's speed over its", ratios(theirs, own))
    return found["hebbsim"]


def compare(bench: Bench, name: str, steps: int) -> None:
    """NEST is slow, so its race is over the first part of the run."""
    path = f"lif/{name}.cfg"
    bench.run(path, "steps=1")
    job = {**resolved_job(bench), "steps": max(NEST_STEPS, steps // bench.shrink)}
    note(bench, "hebbsim", race(bench, path, job, "Brian2", brian2(bench, job, name)), job)
    short = {**job, "steps": NEST_STEPS}
    race(bench, path, short, "NEST", nest(bench, short))


def coba(bench: Bench) -> None:
    """Two seconds of the COBA network, of 4,000 cells with conductances, beside Brian2 and NEST."""
    compare(bench, "coba", 20_000)


def brunel(bench: Bench) -> None:
    """A second of Brunel's network, of 12,500 cells with Poisson input, beside Brian2 and NEST."""
    compare(bench, "brunel", 10_000)


def vogels(bench: Bench) -> None:
    """Two seconds of Vogels's network, of 10,000 cells whose inhibition learns, beside Brian2 and NEST."""
    compare(bench, "vogels", 20_000)


def clustered(bench: Bench) -> None:
    """Two seconds of the clustered network, of 5,000 cells, beside Brian2 and NEST."""
    compare(bench, "clustered", 20_000)
