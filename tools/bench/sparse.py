"""Sparse random wiring: stored, beside the row loop and Brian2; generated; and on two cores."""

import json
import time
from pathlib import Path

import h5py

from bench import rivals
from bench.figures import ratios
from bench.harness import HERE, Bench, Report, capture, stepping_seconds
from bench.placement import one_core
from bench.workloads import PRIMITIVES, Runner, Turn, chain_run

SPARSE, WIDE = str(HERE / "sparse.cfg"), str(HERE / "wide.cfg")
STEPS = 200

# Primitives of 200 cells, and each cell's connections.
SHAPES = {"20,000 x 1,000": (100, 1000), "200,000 x 100": (1000, 100), "1,000,000 x 20": (5000, 20)}


def shape(bench: Bench, primitives: int, connections: int) -> list[str]:
    return [
        f"network.primitives={max(30, primitives // bench.shrink)}",
        f"network.wiring.connections={connections}",
    ]


def ours(bench: Bench, settings: list[str]) -> Runner:
    network = bench.check(SPARSE, *settings)

    def turn() -> Turn:
        found = bench.run(SPARSE, *settings)
        seconds, cell_steps = stepping_seconds(found), network["cells"] * STEPS
        return Turn(
            firing_rate=found["spikes"] / cell_steps,
            synapses_per_cell=network["synapses"] / network["cells"],
            cell_steps=cell_steps,
            seconds=seconds,
            seconds_to_start=found["wall_seconds"] - seconds,
            peak_bytes=found["peak_bytes"],
        )

    return turn


def program(*command: object) -> Runner:
    def turn() -> Turn:
        launched_at = time.monotonic()
        return rivals.read_turn(capture(*command), STEPS, launched_at)

    return turn


def resolve(bench: Bench, settings: list[str]) -> Report:
    bench.run(SPARSE, *settings, "steps=1")
    with h5py.File(bench.run_folder / "results.h5") as results:
        return {**json.loads(bytes(results["job_json"][:])), "steps": STEPS}


def brian2(job: Report, folder: Path) -> Runner:
    """Its time to start leaves out the compiler's."""
    capture(rivals.peers_python(), rivals.SIMULATORS / "build_brian2_sparse.py", json.dumps(job), folder)
    return program("env", "-C", folder, "./main")


def stored(bench: Bench) -> None:
    """Three sparse networks beside the row loop and Brian2: time to step, time to build and memory."""
    loop = bench.compile("rows")
    for name, (primitives, connections) in SHAPES.items():
        settings = shape(bench, primitives, connections)
        job = resolve(bench, settings)
        runners = {
            "hebbsim": ours(bench, settings),
            "Row loop": program(loop, job["network"]["primitives"], STEPS, connections),
            "Brian2": brian2(job, bench.folder / "brian2-sparse"),
        }
        unwired = bench.run(SPARSE, *settings, "network.wiring.connections=1", "steps=20")["peak_bytes"]
        with one_core():
            found = bench.take_turns(runners, bench.long_turns)
        own = found.pop("hebbsim")
        synapses = (connections - 1) * own[0].cell_steps / STEPS
        bench.note(f"{name}: seconds", [turn.seconds for turn in own])
        bench.note(f"{name}: peak bytes a synapse", [(turn.peak_bytes - unwired) / synapses for turn in own])
        for peer, turns in found.items():
            rivals.check_agreement(
                peer, turns[0], own[0], tolerance=4 * (2 / (own[0].firing_rate * own[0].cell_steps)) ** 0.5
            )
            bench.note(
                f"{name}: speed over {peer}", ratios([t.seconds for t in turns], [t.seconds for t in own])
            )
        building = [[turn.seconds_to_start for turn in turns] for turns in (found["Brian2"], own)]
        bench.note(f"{name}: building speed over Brian2", ratios(*building))


def generated(bench: Bench) -> None:
    """Ten million cells with 1,000 generated connections each, beside the benchmark network."""
    settings = [
        f"network.populations[{p}].cells={n // bench.shrink}" for p, n in enumerate((8_000_000, 2_000_000))
    ]
    chain, peaks = chain_run(bench, PRIMITIVES, "steps=300"), []

    def wide() -> float:
        found = bench.run(WIDE, *settings)
        peaks.append(found["peak_bytes"] / 1e6)
        return float(found["counters"][0]["events"] / stepping_seconds(found))

    with one_core():
        found = bench.take_turns({"wide": wide, "chain": lambda: chain().event_rate}, bench.long_turns)
    bench.note("events a second", found["wide"])
    bench.note("over the benchmark network's", ratios(found["wide"], found["chain"]))
    bench.note("peak MB", peaks)
