"""Byrne and Huyck (2010): sequence, selection and iteration with cell assemblies."""

import itertools
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py

from reproduction import Lab, Row, table

TITLE = "Byrne and Huyck (2010): assembly programs"

Periods = list[list[int]]


@dataclass(frozen=True)
class Run:
    spikes: int
    active: dict[str, Periods]
    folder: Path

    def when(self, name: str) -> str:
        periods = [f"{first}-{last}" if last > first else str(first) for first, last in self.active[name]]
        return f"{name} {', '.join(periods) or 'never'}"

    def ignitions(self, name: str) -> list[int]:
        return [first for first, _ in self.active[name]]

    def is_active(self, name: str, step: int) -> bool:
        return any(first <= step <= last for first, last in self.active[name])


class Bench:
    """Runs the jobs, and compares each figure with that of the independent check."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.runs = itertools.count()

    def play(self, job: str, *settings: str) -> Run:
        report = self.lab.run("run", f"programs/{job}.cfg", *settings, name=f"{next(self.runs)}-{job}")
        active = {entry["name"]: entry["active"] for entry in report.get("assemblies", [])}
        return Run(report["spikes"], active, report["folder"])


def row(claim: str, job: str, holds: bool, measured: str, independent: str) -> Row:
    agreement = "equal" if measured == independent else f"differs: {independent}"
    verdict = f"{'reproduces' if holds else 'does not'}; independent check {agreement}"
    experiment, published = claim.split(": ", 1)
    return Row(experiment, f"programs/{job}.cfg", published, measured, verdict)


def starts(pairs: Iterable[tuple[str, int]]) -> str:
    return "stimuli=(" + ", ".join(f'{{ primitives = "{name}"; start = {at}; }}' for name, at in pairs) + ")"


def join(values: Iterable[object]) -> str:
    return ", ".join(map(str, values))


def cell_rows(bench: Bench) -> Iterator[Row]:
    run = bench.play("cell", "stimuli[0].strength=2.5", "steps=50")
    with h5py.File(run.folder / "results.h5") as file:
        # State is recorded after the step's leak, and before the next stimulus.
        level = float(file["report/activity/data"][-1, 0]) + 2.5
    claim = "Section 2.2, constant input V = 2.5: tends to V d / (d - 1)"
    yield row(claim, "cell", abs(level - 2.5 * 4 / 3) < 1e-4, f"{level:.4f}", "3.3333")

    costs = (0.125, 0.25, 0.5)
    shares = [bench.play("cell", f"cell.fatigue_rate={cost}").spikes / 10000 for cost in costs]
    holds = all(abs(share - 0.25 / (cost + 0.25)) < 0.01 for share, cost in zip(shares, costs, strict=True))
    claim = "Section 2.3, fatigue rates 0.125, 0.25, 0.5: they cap the share of firing steps"
    yield row(claim, "cell", holds, join(f"{share:.3f}" for share in shares), "0.668, 0.501, 0.334")

    run = bench.play("assembly")
    least = next(
        n for n in range(6, 21) if bench.play("assembly", f"stimuli[0].cells=[0, {n - 1}]").active["A"]
    )
    yield row(
        "Section 4.2, one assembly: ignites, persists and dies",
        "assembly",
        run.is_active("A", 10) and not run.is_active("A", 199),
        f"{run.when('A')}; {run.spikes} spikes; {least} cells start it",
        "A 0-44; 900 spikes; 8 cells start it",
    )


def sequence_rows(bench: Bench) -> Iterator[Row]:
    strict = ["program.sequences[0].strict=true"]
    for claim, job, settings, hop, independent in (
        ("sequence: one step for each stage", "sequence", [], 1, "T1 0-44; T18 17-62; 16456"),
        ("strict sequence: each stage silences the last", "sequence", strict, 1, "T1 0-1; T18 17-61; 1516"),
        ("timer: several steps for each stage", "timer", [], 3, "T1 0-3; T18 51-95; 2196"),
    ):
        run = bench.play(job, *settings)
        holds = all(run.ignitions(f"T{i + 1}") == [hop * i] for i in range(18))
        if settings or job == "timer":
            holds &= not any(run.is_active(f"T{i}", hop * i + 1) for i in range(1, 18))
        measured = f"{run.when('T1')}; {run.when('T18')}; {run.spikes} spikes"
        yield row(f"Section 5.1, {claim}", job, holds, measured, f"{independent} spikes")


def selection_rows(bench: Bench) -> Iterator[Row]:
    right = 0
    for chosen in itertools.product((False, True), repeat=3):
        run = bench.play("selection", starts((f"A{i + 1}", 0) for i in range(3) if chosen[i]))
        right += all(run.active[f"B{i + 1}"] == [[1, 45]] * (chosen[i] and chosen[i + 1]) for i in range(2))
    claim = "Section 5.2, selection: needs all its preconditions"
    yield row(claim, "selection", right == 8, f"{right} of 8 inputs right", "8 of 8 inputs right")

    alone = starts([("A1", 0)])
    divisors = (2, 2.5, 2.6, 2.7, 3, 4)
    leaks = [d for d in divisors if bench.play("selection", alone, f"cell.leak_divisor={d}").active["B1"]]
    claim = "Section 5.2, d from 2 to 4: selection is safe for large d"
    yield row(claim, "selection", 4 not in leaks, f"unsafe at {join(leaks)}", "unsafe at 2, 2.5, 2.6")

    def completes(cells: int) -> bool:
        # A1 gets one volley: its variant never lets it fire again.
        volley = (
            f'stimuli=({{ primitives = "A2"; }}, {{ primitives = "A1"; start = 5; cells = [0, {cells - 1}]; '
        )
        deaf = 'cell.variants={ primitives = "A1"; threshold = 50; }'
        return bool(
            bench.play("selection", volley + "strength = 50; })", deaf, "cell.leak_divisor=1e9").active["B1"]
        )

    least = next(cells for cells in range(10, 21) if completes(cells))
    claim = "Section 5.2, part of a precondition: never ignites the outcome"
    yield row(claim, "selection", least >= 16, f"{least} of 20 cells do", "12 of 20 cells do")

    run = bench.play("strict-selection")
    shared = sum(run.is_active("B1", step) and run.is_active("B2", step) for step in range(200))
    claim = "Section 5.2, strict selection: the outcomes share at most one step"
    yield row(claim, "strict-selection", shared <= 1, f"{run.when('B1')}; {run.when('B2')}", "B1 1-45; B2 1")

    run = bench.play("strict-selection", starts([("A1", 0), ("A2", 0), ("A3", 5)]))
    claim = "The same, with B1 already active: A2 and A3 give B2"
    yield row(claim, "strict-selection", bool(run.active["B2"]), run.when("B2"), "B2 never")


def loop_rows(bench: Bench) -> Iterator[Row]:
    run = bench.play("printed-loop")
    measured = f"C ignites at {join(run.ignitions('C'))}; {run.when('A')}"
    claim = "Section 5.3, iteration as printed: C stops A"
    yield row(claim, "printed-loop", not run.is_active("A", 22), measured, "C ignites at 21; A 0-21")
    measured = f"{len(run.active['A'])} activation; {run.when('B1')}"
    claim = "The same: it repeats a sequence"
    yield row(claim, "printed-loop", len(run.active["A"]) > 1, measured, "1 activation; B1 1-45")

    run, passes = bench.play("loop"), len(bench.play("loop", starts([("A1", 0)]), "steps=2000").active["A1"])
    yield row(
        "Iteration, repaired: repeats until it is stopped",
        "loop",
        passes > 1 and not run.is_active("A1", 27),
        f"{passes} passes in 2000 steps; stopped at 20, it ends at {join(run.ignitions('DONE'))}; "
        f"{run.spikes} spikes",
        "201 passes in 2000 steps; stopped at 20, it ends at 25; 2636 spikes",
    )

    runs = [bench.play("counted-loop", f"stimuli[0].primitives=V{n}") for n in range(1, 5)]
    counts, ends = [len(run.active["A1"]) for run in runs], [join(run.ignitions("DONE")) for run in runs]
    yield row(
        "Section 5.3, a loop counted from 1 to 4: the constructs compose",
        "counted-loop",
        counts == [1, 2, 3, 4],
        f"{join(counts)} passes; ends at {join(ends)}",
        "1, 2, 3, 4 passes; ends at 15, 25, 35, 45",
    )


def commands_obeyed(bench: Bench, spacing: int, seed: int = 1) -> int:
    """Of 200 random commands, those after which just the right value is active."""
    timed = [
        (name, 10 + spacing * i) for i, name in enumerate(random.Random(seed).choices(["PUSH", "POP"], k=200))
    ]
    run = bench.play("counter", starts([("V0", 0), *timed]), f"steps={20 + 200 * spacing}")
    value = right = 0
    for name, at in timed:
        value = min(4, max(0, value + (1 if name == "PUSH" else -1)))
        right += [v for v in range(5) if run.is_active(f"V{v}", at + spacing - 1)] == [value]
    return right


def counter_rows(bench: Bench) -> Iterator[Row]:
    run = bench.play("direct-counter")
    final = join(name for name in run.active if run.is_active(name, 59))
    claim = "Section 5.2, a counter wired directly: moves by one"
    yield row(claim, "direct-counter", final == "V1", f"one push ends at {final}", "one push ends at V4")

    run, right = bench.play("counter"), [commands_obeyed(bench, spacing) for spacing in (6, 7, 8, 10, 20)]
    yield row(
        "Counter, repaired; 200 random commands 6, 7, 8, 10 and 20 steps apart: moves by one",
        "counter",
        min(right) == 200,
        f"{run.when('V0')}; {run.when('V1')}; {run.when('V2')}; {run.spikes} spikes; {join(right)} right",
        "V0 0-11, 42-59; V1 12-21, 33-41; V2 22-31; 1488 spikes; 200, 200, 200, 200, 200 right",
    )


def speed_row(lab: Lab) -> Row:
    sizes = ["program.assemblies=T1..T5000", "program.sequences=()", "program.stores=T1..T5000"]
    report = lab.run(
        "run", "programs/sequence.cfg", *sizes, "stimuli.primitives=all", "steps=1000", name="speed"
    )
    milliseconds = 1000 * report["seconds"]["update"] / report["steps"]
    measured = (
        f"{milliseconds:.2g} ms for a step of 10 ms, with all {report['spikes'] // report['steps']:,} firing"
    )
    verdict = "reproduces" if milliseconds < 10 else "does not"
    return Row("Section 2, 100,000 cells", "programs/sequence.cfg", "real time on a PC", measured, verdict)


def section(lab: Lab) -> str:
    bench = Bench(lab)
    parts = (cell_rows, sequence_rows, selection_rows, loop_rows, counter_rows)
    rows = [*(found for part in parts for found in part(bench)), speed_row(lab)]
    hurried = [commands_obeyed(bench, 5, seed) for seed in range(10)]
    return (
        "The paper argues by construction, and gives no parameters or measurements. These runs use the "
        "defaults of [assembly programs](models/programs/README.md). Nothing in them is random, so each "
        "figure is compared exactly with that of an independent implementation in double precision.\n\n"
        f"{table(rows)}\n\n"
        f"With commands 5 steps apart the counter is right after {min(hurried)} to {max(hurried)} of 200, "
        f"in {len(hurried)} random lists of commands. The independent check found 123 with its own list."
    )
