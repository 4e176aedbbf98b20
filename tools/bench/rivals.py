"""Launches the peers: the row loop, Brian2, NEST and SciPy. Each prints the line of probe.h."""

import functools
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from bench import isa
from bench.harness import HERE, Bench, Report, capture
from bench.workloads import Runner, Turn

SIMULATORS = HERE / "simulators"


def program(steps: int, *command: object) -> Runner:
    """It may print further lines, with its `support` or the `settling_steps` that it did not time."""

    def turn() -> Turn:
        launched_at = time.monotonic()
        found = {
            key: value for line in capture(*command).splitlines() for key, value in json.loads(line).items()
        }
        cell_steps = found["cells"] * (steps - found.get("settling_steps", 0))
        return Turn(
            firing_rate=found["spikes"] / cell_steps,
            synapses_per_cell=found["synapses"] / found["cells"],
            cell_steps=cell_steps,
            seconds=found["seconds"],
            seconds_to_start=found["first_step_at"] - launched_at,
            peak_bytes=found["peak_bytes"],
            other_seconds=found.get("settling_seconds", 0),
            support=found.get("support", 0),
        )

    return turn


def row_loop(bench: Bench, primitives: int, steps: int, *connections: int) -> Runner:
    return program(steps, bench.compile("rows"), primitives, steps, *connections)


@functools.cache
def peers_python() -> str:
    done = subprocess.run([SIMULATORS / "install"], stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise SystemExit(f"cannot install the peers; run {SIMULATORS / 'install'} where there is a network")
    return done.stdout.strip()


def note_version(bench: Bench, name: str, package: str) -> None:
    script = f"from importlib.metadata import version; print(version({package!r}))"
    bench.figures.facts[name] = capture(peers_python(), "-c", script).strip()


def generate_brian2(bench: Bench, folder: Path, script: str, *arguments: object) -> None:
    """Has Brian2 write its C++, unless the folder has that already."""
    note_version(bench, "Brian2", "brian2")
    sources = [path.read_text() for path in sorted({*SIMULATORS.glob("*brian2*"), HERE / "probe.h"})]
    recipe, record = json.dumps([bench.figures.facts["Brian2"], sources, arguments]), folder / "recipe.json"
    if not record.exists() or record.read_text() != recipe:
        shutil.rmtree(folder, ignore_errors=True)
        capture(peers_python(), SIMULATORS / script, *arguments, folder)
        record.write_text(recipe)


def brian2(bench: Bench, script: str, job: Report, *arguments: object, instructions: str = "") -> Runner:
    """Its program can be used again, so it is built once, and no turn counts that."""
    folder = bench.folder / "-".join(map(str, ["brian2", bench.part.replace("/", "-"), *arguments]))
    generate_brian2(bench, folder, script, json.dumps(job), *arguments)
    instructions = instructions or isa.chosen()
    name, compiler = f"main-{instructions}", " ".join(["g++", *isa.compiler_flags(instructions)])
    if not (folder / name).exists():
        jobs = len(os.sched_getaffinity(0))
        capture("make", "-C", folder, "--always-make", f"--jobs={jobs}", f"CXX={compiler}", f"PROGRAM={name}")
    return program(job["steps"], "env", "-C", folder, f"./{name}")


def nest(bench: Bench, script: str, job: Report) -> Runner:
    note_version(bench, "NEST", "nest-simulator")
    return program(
        job["steps"], "env", "PYNEST_QUIET=1", peers_python(), SIMULATORS / script, json.dumps(job)
    )
