"""A projection in the assembly calculus: beside Brian2 and an exact program in SciPy, and at full size."""

import json
import sys
from dataclasses import replace

import h5py
import numpy as np

from bench import rivals
from bench.harness import Bench
from bench.networks import NETWORKS
from bench.race import Heat, in_avx2, race
from bench.workloads import Runner, Turn, job_run

STEPS = 51
FULL_SECONDS, FULL_MEMORY = "full size, two threads: seconds", "full size: MB"


def area_of(cells: int) -> str:
    return f"network.populations.1.cells={cells}"


def beside_peers(bench: Bench) -> None:
    path, size = NETWORKS["calculus"].job, area_of(max(10_000, 100_000 // bench.shrink))
    job = {**bench.resolve(path, size), "steps": STEPS}

    def ours(instructions: str = "") -> Runner:
        """It records its spikes, from which the support is counted."""
        run = job_run(bench, path, size, f"steps={STEPS}", "record.activity=false", instructions=instructions)

        def turn() -> Turn:
            found = run()
            with h5py.File(bench.run_folder / "results.h5") as file:
                return replace(found, support=len(np.unique(file["spikes/A/node_ids"])))

        return turn

    def brian2(instructions: str = "") -> Runner:
        return rivals.brian2(bench, "calculus_brian2.py", job, instructions=instructions)

    scipy = rivals.program(STEPS, sys.executable, rivals.SIMULATORS / "calculus_scipy.py", json.dumps(job))
    found = race(bench, Heat(ours(), {"Brian2": brian2(), "SciPy": scipy}), *in_avx2(ours, brian2))
    for name, turns in found.items():
        bench.note(f"{name}: support", [turn.support for turn in turns])


def calculus(bench: Bench) -> None:
    """50 rounds of projection: in 100,000 cells beside Brian2 and SciPy, and in ten million."""
    beside_peers(bench)
    size = area_of(max(20_000, 10_000_000 // bench.shrink))
    reports = [bench.run("calculus/full-size.cfg", size, threads=2) for _ in range(bench.long_turns)]
    bench.note(FULL_SECONDS, [report["wall_seconds"] for report in reports])
    bench.note(FULL_MEMORY, [report["peak_bytes"] / 1e6 for report in reports])
