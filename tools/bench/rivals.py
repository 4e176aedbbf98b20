"""Launches the peers: the row loop, Brian2 and NEST."""

import contextlib
import functools
import json
import os
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from bench.harness import HERE, Bench, Report, capture
from bench.workloads import Runner, Turn

SIMULATORS = HERE / "simulators"
TOLERANCE = 0.01


def check_agreement(name: str, theirs: Turn, ours: Turn, tolerance: float = 0) -> None:
    """Ends the benchmark if a peer did other work than hebbsim."""
    for quantity in ("firing_rate", "synapses_per_cell"):
        found, wanted = getattr(theirs, quantity), getattr(ours, quantity)
        if not abs(found - wanted) <= max(TOLERANCE, tolerance) * wanted:
            raise SystemExit(
                f"{name} does not run the same model: its {quantity.replace('_', ' ')} is {found:.4g}, "
                f"and hebbsim's {wanted:.4g}"
            )


def read_turn(line: str, steps: int, launched_at: float) -> Turn:
    """From the line of probe.h."""
    found = json.loads(line)
    return Turn(
        firing_rate=found["spikes"] / found["cells"] / steps,
        synapses_per_cell=found["synapses"] / found["cells"],
        cell_steps=found["cells"] * steps,
        seconds=found["seconds"],
        seconds_to_start=found["first_step_at"] - launched_at,
        peak_bytes=found["peak_bytes"],
    )


def row_loop(bench: Bench, primitives: int, steps: int) -> Runner:
    program = bench.compile("rows")

    def turn() -> Turn:
        launched_at = time.monotonic()
        return read_turn(capture(program, bench.size(primitives), steps), steps, launched_at)

    return turn


@functools.cache
def peers_python() -> str:
    done = subprocess.run([SIMULATORS / "install"], stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise SystemExit(f"cannot install the peers; run {SIMULATORS / 'install'} where there is a network")
    return done.stdout.strip()


def note_version(bench: Bench, name: str, package: str) -> None:
    script = f"from importlib.metadata import version; print(version({package!r}))"
    bench.figures.facts[name] = capture(peers_python(), "-c", script).strip()


def brian2(bench: Bench, job: Report, formulation: str, copies: int = 1) -> Runner:
    """Builds its program once, on every core. Each turn runs that, and counts the build before its start."""
    note_version(bench, "Brian2", "brian2")
    folder = bench.folder / f"brian2-{formulation}-{job['network']['primitives']}"
    script, record = SIMULATORS / "build_brian2.py", folder / "built.json"
    recipe = [bench.figures.facts["Brian2"], script.read_text(), job, copies]
    if not record.exists() or json.loads(record.read_text())["recipe"] != recipe:
        start = time.monotonic()
        capture(peers_python(), script, json.dumps(job), formulation, copies, folder)
        record.write_text(json.dumps({"recipe": recipe, "seconds": time.monotonic() - start}))
    build_seconds = json.loads(record.read_text())["seconds"]

    def turn() -> Turn:
        launched_at = time.monotonic() - build_seconds
        return read_turn(capture("env", "-C", folder, "./main"), job["steps"], launched_at)

    return turn


def brian2_trials(bench: Bench, job: Report, count: int) -> Runner:
    """Each launch draws and runs a few trials side by side: enough to hide the launch, and few enough to
    stay in the cache. As for hebbsim, the seconds include the drawing. It scores nothing."""
    copies = 10
    launch = brian2(bench, job, "shared", copies)

    def turn() -> Turn:
        start = time.monotonic()
        batches = [launch() for _ in range(count // copies)]
        return Turn(
            firing_rate=statistics.mean(batch.firing_rate for batch in batches),
            synapses_per_cell=statistics.mean(batch.synapses_per_cell for batch in batches),
            cell_steps=sum(batch.cell_steps for batch in batches),
            seconds=time.monotonic() - start,
            seconds_to_start=batches[0].seconds_to_start,
            peak_bytes=batches[0].peak_bytes,
        )

    return turn


@contextlib.contextmanager
def nest(bench: Bench, job: Report, steps: int) -> Iterator[Runner]:
    """It takes so long to wire that one process stays for all the turns, asleep between them."""
    note_version(bench, "NEST", "nest-simulator")
    command: list[str | Path] = [peers_python(), SIMULATORS / "run_nest.py", json.dumps(job)]
    environment = {**os.environ, "PYNEST_QUIET": "1", "OMP_NUM_THREADS": "1"}
    launched_at, pipe = time.monotonic(), subprocess.PIPE
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True) as process:

        def answer() -> str:
            if not process.stdout or not (line := process.stdout.readline()):
                raise SystemExit(f"NEST ended with status {process.wait()}")
            return str(line)

        def turn() -> Turn:
            print(steps, file=process.stdin, flush=True)
            return read_turn(answer(), steps, launched_at)

        answer()  # it is ready
        yield turn
