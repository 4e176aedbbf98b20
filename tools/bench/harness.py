"""Launches hebbsim and its rivals, lets them take turns, and notes the figures."""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import h5py

from bench import isa
from bench.figures import Figures, ratios, spread
from bench.placement import unbound_ranks

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
NAMED_PROGRAM = os.environ.get("HEBBSIM", str(ROOT / "build" / "hebbsim"))
PROGRAM = os.path.abspath(shutil.which(NAMED_PROGRAM) or NAMED_PROGRAM)  # some launches change the folder
BENCHMARK, MILLION = "benchmark/chain.cfg", "million/chain.cfg"
TIMEOUT = 1800

Report = dict[str, Any]
Result = TypeVar("Result")


def capture(*command: object, threads: int = 1) -> str:
    """The output of a command, which must succeed."""
    words = list(map(str, command))
    variables = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    try:
        done = subprocess.run(words, env=variables, capture_output=True, text=True, timeout=TIMEOUT)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SystemExit(f"{words[0]} failed: {error}") from None
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr}")
    return done.stdout


def ask(*arguments: object) -> Report:
    return dict(json.loads(capture(PROGRAM, *arguments, "--json")))


def options_for(settings: Sequence[str]) -> list[str]:
    return [part for setting in settings for part in ("--set", setting)]


def check(job: str, *settings: str, ranks: int = 1) -> Report:
    return ask("check", ROOT / "jobs" / job, "--ranks", ranks, *options_for(settings))


def stepping_seconds(report: Report) -> float:
    return float(sum(report["seconds"][part] for part in ("update", "exchange", "waiting", "writing")))


@dataclass
class Bench:
    """What a part works with. Whatever it notes is printed, and saved under its name."""

    folder: Path
    turns: int
    shrink: int = 1
    part: str = ""
    figures: Figures = field(default_factory=Figures)

    @property
    def run_folder(self) -> Path:
        return self.folder / "run"

    def scratch(self, name: str = "") -> Path:
        """For a large file, which is removed when the part ends."""
        (self.folder / "scratch").mkdir(exist_ok=True)
        return self.folder / "scratch" / name

    @property
    def long_turns(self) -> int:
        """How many turns to take where each is long."""
        return self.turns // 2 + 1

    @property
    def longest_turns(self) -> int:
        """The same where a peer takes half a minute, and the result is not close."""
        return max(1, self.turns // 5)

    def size(self, primitives: int) -> int:
        """A chain of whole compounds has an odd length."""
        return max(3, primitives // self.shrink | 1)

    def sized(self, primitives: int) -> str:
        return f"network.primitives={self.size(primitives)}"

    def launch(self, *arguments: object, ranks: int = 1, threads: int = 1, via: Sequence[str] = ()) -> Report:
        """The run's report, with the `wall_seconds` of the whole command. `via` is from placement.py."""
        start = time.monotonic()
        capture(*(unbound_ranks(ranks) if ranks > 1 else via), PROGRAM, *arguments, threads=threads)
        return {"wall_seconds": time.monotonic() - start, **ask("report", self.run_folder)}

    def run(self, job: str, *settings: str, command: str = "run", **placement: Any) -> Report:
        arguments = [command, ROOT / "jobs" / job, "-o", self.run_folder, "--force", *options_for(settings)]
        return self.launch(*arguments, **placement)

    def latest_job(self) -> Report:
        """That of the latest run, with its defaults filled in, so a peer takes every parameter from it."""
        with h5py.File(self.run_folder / "results.h5") as results:
            return dict(json.loads(bytes(results["job_json"][:])))

    def resolve(self, job: str, *settings: str) -> Report:
        self.run(job, *settings, "steps=1")
        return self.latest_job()

    def check(self, job: str, *settings: str, ranks: int = 1) -> Report:
        return check(job, *settings, ranks=ranks)

    def compile(self, name: str, compiler: str = "cc") -> Path:
        """One of the small C programs here."""
        capture(
            compiler, "-O3", *isa.compiler_flags(isa.chosen()), HERE / f"{name}.c", "-o", self.folder / name
        )
        return self.folder / name

    def take_turns(
        self, rivals: Mapping[str, Callable[[], Result]], turns: int = 0
    ) -> dict[str, list[Result]]:
        """Every other round goes backwards, so that a drift in the machine's speed favours nobody."""
        results: dict[str, list[Result]] = {name: [] for name in rivals}
        for turn in range(turns or self.turns):
            for name in list(rivals)[:: -1 if turn % 2 else 1]:
                results[name].append(rivals[name]())
        return results

    def note(self, label: str, values: Sequence[float]) -> None:
        self.figures.parts.setdefault(self.part, {})[label] = [float(f"{value:.5g}") for value in values]
        print(f"  {label}: {spread(values)}", flush=True)

    def ratio(self, label: str, above: Callable[[], float], below: Callable[[], float]) -> None:
        found = self.take_turns({"above": above, "below": below})
        self.note(label, ratios(found["above"], found["below"]))
        for side, values in found.items():
            self.note(f"{label}, {side}", values)
