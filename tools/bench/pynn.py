"""PyNN's own examples, on hebbsim.pynn and on pyNN.nest."""

import functools
import json
import statistics
import sys
from pathlib import Path

from pynn_suite.source import fetch

from bench.figures import ratios
from bench.harness import PROGRAM, ROOT, Bench, Report, capture
from bench.placement import one_core
from bench.rivals import peers_python

EXAMPLES = {
    "CUBA": ("VAbenchmarks.py", "CUBA"),
    "COBA": ("VAbenchmarks.py", "COBA"),
    "Brunel": ("brunel.py",),
}
TOLERANCE = 0.2  # of a rate: the networks are chaotic, and their Poisson inputs differ


def run_example(folder: Path, simulator: str, script: str, *arguments: str) -> Report:
    python = sys.executable if simulator == "hebbsim" else peers_python()
    library = Path(PROGRAM).resolve().with_name("libhebbsim.so.1")
    variables = [f"PYTHONPATH={ROOT / 'tools' / 'python'}", f"HEBBSIM_LIBRARY={library}"]
    command = [python, ROOT / "tools" / "pynn_suite" / "timed.py", simulator, fetch() / "examples" / script]
    lines = capture("env", "-C", folder, *variables, *command, *arguments).splitlines()
    return dict(json.loads(next(line for line in lines if line.startswith('{"rates"'))))


def examples(bench: Bench) -> None:
    """PyNN's VAbenchmarks.py and brunel.py, unchanged, beside pyNN.nest on one core."""
    if Path(PROGRAM).with_name("CMakeCache.txt").exists():
        capture("cmake", "--build", Path(PROGRAM).parent, "--target", "hebbsim_library")
    for name, words in EXAMPLES.items():
        rivals = {
            each: functools.partial(run_example, bench.folder, each, *words) for each in ("hebbsim", "nest")
        }
        with one_core():
            found = bench.take_turns(rivals, bench.longest_turns)
        for simulator, turns in found.items():
            for i, kind in enumerate(("excitatory", "inhibitory")):
                bench.note(f"{name}, {simulator}: {kind} Hz", [turn["rates"][i] for turn in turns])
            bench.note(
                f"{name}, {simulator}: seconds to build",
                [turn["script"] + turn["first_step"] for turn in turns],
            )
            bench.note(
                f"{name}, {simulator}: of those, in the first step", [turn["first_step"] for turn in turns]
            )
            bench.note(f"{name}, {simulator}: seconds to simulate", [turn["steps"] for turn in turns])
        ours, theirs = ([turn["steps"] for turn in turns] for turns in found.values())
        bench.note(f"{name}: times as fast as NEST", ratios(theirs, ours))
        our_rate, their_rate = (
            statistics.mean(sum(turn["rates"]) for turn in turns) for turns in found.values()
        )
        if abs(our_rate - their_rate) > TOLERANCE * their_rate:
            raise SystemExit(f"{name} does not fire on hebbsim as it does on NEST; see the rates above")
