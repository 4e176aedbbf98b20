"""What the machine allows: memory bandwidth, and the kernel's inner loop with nothing around it."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.figures import ratios
from bench.harness import PROGRAM, Bench, capture
from bench.placement import one_core
from bench.workloads import Runner, Turn, chain_run, trials_run

INNER_LOOP, READING, UPDATING = (
    "inner loop, events a second",
    "read, bytes a second",
    "update, bytes a second",
)


@dataclass(frozen=True)
class Limit:
    name: str
    measure: Callable[[], float]
    cost: Callable[[Turn], float]  # of an event, in the limit's units


def inner_loop() -> Limit:
    program = Path(PROGRAM).with_name("hebbsim_inner_loop")

    def measure() -> float:
        found = json.loads(capture(program))
        return float(found["events"] / found["seconds"])

    return Limit(INNER_LOOP, measure, lambda _: 1)


def bandwidth(bench: Bench, name: str, bytes_per_event: Callable[[Turn], float]) -> Limit:
    program, key = bench.compile("bandwidth"), {READING: "read", UPDATING: "update"}[name]
    return Limit(name, lambda: float(json.loads(capture(program))[key]), bytes_per_event)


class Beside:
    """A workload that measures its limit just before each turn."""

    def __init__(self, runner: Runner, limit: Limit) -> None:
        self.runner, self.limit = runner, limit
        self.limits: list[float] = []

    def __call__(self) -> Turn:
        self.limits.append(self.limit.measure())
        return self.runner()

    def note_share(self, bench: Bench, turns: Sequence[Turn]) -> None:
        bench.note(self.limit.name, self.limits)
        reached = [100 * turn.event_rate * self.limit.cost(turn) for turn in turns]
        bench.note("share of the limit, %", ratios(reached, self.limits))


def measure_alone(bench: Bench, runner: Runner, limit: Limit) -> None:
    ours = Beside(runner, limit)
    with one_core():
        turns = [ours() for _ in range(bench.long_turns)]
    bench.note("hebbsim: events a second", [turn.event_rate for turn in turns])
    ours.note_share(bench, turns)


def recall(bench: Bench) -> None:
    """Recall in an associative net of 6,000 cells, beside the memory's bandwidth."""
    job, settings = "memory/recall.cfg", [f"trials={{count={max(10, 4000 // bench.shrink)}; networks=1}}"]
    row_bytes = bench.check(job)["cells"] / 8  # a spike reads a bit for every cell
    limit = bandwidth(bench, READING, lambda turn: row_bytes / turn.synapses_per_cell)
    measure_alone(bench, trials_run(bench, job, *settings), limit)


def sparse(bench: Bench) -> None:
    """The million-primitive chain with a hundredth of it active, beside the inner loop."""
    stimulus = f'stimuli=({{primitives="0-{bench.size(10_001) - 1}"}})'
    measure_alone(bench, chain_run(bench, 1_000_001, "steps=60", stimulus), inner_loop())
