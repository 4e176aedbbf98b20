"""The Hopfield counterparts in Bowles (2006), sections 2.3.1, 5.6 and 5.7."""

import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from reproduction import Lab, Row, percent, table

TITLE = "Bowles (2006): the Hopfield counterparts"

CAPACITY = 0.138  # of an infinite net, in patterns a cell


@dataclass(frozen=True)
class Holding:
    net: str
    cells: int
    patterns: float

    def line(self) -> str:
        per_cell = self.patterns / self.cells
        figures = (
            f"{self.cells:,} | {self.patterns:,.0f} | {per_cell:,.4g} | {per_cell / (self.cells - 1):.3g}"
        )
        return f"| {self.net} | {figures} |"


def verdict(holds: bool) -> str:
    return "reproduces" if holds else "does not"


def share(case: dict[str, Any]) -> str:
    return percent(case["success_share"], case["success_share_interval"])


def load_at(cases: list[dict[str, Any]], level: float) -> float:
    """The patterns a cell at which recall first falls below `level`, by linear interpolation."""
    for low, high in itertools.pairwise(cases):
        if low["success_share"] >= level > high["success_share"]:
            part = (low["success_share"] - level) / (low["success_share"] - high["success_share"])
            return float(
                low["patterns_per_cell"] + part * (high["patterns_per_cell"] - low["patterns_per_cell"])
            )
    raise ValueError(f"recall does not cross {level} in the sweep; widen it")


def standard_rows(lab: Lab, held: list[Holding]) -> Iterator[Row]:
    job = "hopfield/standard.cfg"
    small = [
        "network.primitives=2",
        "trials.count=200",
        "trials.sweep.values=[40, 50, 60, 69, 75, 80, 90, 100]",
    ]
    for cells, settings in ((500, small), (2000, [])):
        cases = lab.run("trials", job, *settings, name=f"standard-{cells}")["cases"]
        at_capacity = next(case for case in cases if case["patterns_per_cell"] == CAPACITY)
        most, half = load_at(cases, 0.95), load_at(cases, 0.5)
        held.append(Holding("standard, at 95% recall", cells, most * cells))
        yield Row(
            f"Section 2.3.1: standard net, {cells:,} cells",
            job,
            f"holds about {CAPACITY} patterns a cell",
            f"recall is {share(at_capacity)} there; it falls to 95% at {most:.3f}, and to 50% at {half:.3f}",
            verdict(most <= 1.05 * CAPACITY and half >= CAPACITY),
        )
    job = "hopfield/noisy-cue.cfg"
    cases = lab.run("trials", job)["cases"]
    yield Row(
        "The same, 500 cells and 25 patterns, with 20% of the cue flipped",
        job,
        "cells update together or one at a time",
        "; ".join(f"{case['name']} {share(case)}" for case in cases),
        verdict(all(case["success_share"] >= 0.95 for case in cases)),
    )


def threshold_rows(lab: Lab, held: list[Holding]) -> Iterator[Row]:
    for layout, primitives in (("3-4", 40), ("3-4", 2400), ("5-6", 60), ("5-6", 2400)):
        job = f"hopfield/{layout}.cfg"
        cases = lab.run("trials", job, f"network.primitives={primitives}", name=f"{layout}-{primitives}")[
            "cases"
        ]
        compounds, is_exact = cases[0]["compounds"], all(case["success"] == case["trials"] for case in cases)
        tried = "all tried" if compounds <= cases[0]["trials"] else "sampled"
        if is_exact:
            held.append(Holding(f"threshold, {layout}", cases[0]["cells"], compounds))
        yield Row(
            f"Section 5.6: {layout} net, {primitives:,} primitives, {compounds:,} compounds ({tried})",
            job,
            "exact recall",
            "; ".join(f"{case['name']} {case['success']:,} of {case['trials']:,}" for case in cases),
            verdict(is_exact),
        )


def message_rows(lab: Lab, held: list[Holding]) -> Iterator[Row]:
    job = "hopfield/message.cfg"
    read = lab.run("trials", job)["message"]
    yield Row("Section 5.7: a message in a 3-4 net", job, "110001110", read, verdict(read == "110001110"))

    bits = "".join(random.Random(1).choices("01", k=10000))
    settings = ["network.primitives=400", f'network.wiring.message="{bits}"', "trials.count=10000"]
    report = lab.run("trials", job, *settings, name="long-message")
    wrong = sum(a != b for a, b in zip(bits, report["message"], strict=True))
    if wrong == 0:
        held.append(Holding("threshold, 3-4, bits of a message", report["cells"], len(bits)))
    experiment = "The same, 10,000 random bits in 400 primitives"
    yield Row(experiment, job, "one bit for each compound", f"{wrong} bits wrong", verdict(wrong == 0))

    job = "hopfield/message-5-6.cfg"
    read = lab.run("trials", job)["message"]
    published = "three stored compounds can imply a fourth"
    yield Row("The message 01101000 in a 5-6 net", job, published, f"reads {read}", verdict(read[0] == "1"))


def section(lab: Lab) -> str:
    held: list[Holding] = []
    rows = [*standard_rows(lab, held), *threshold_rows(lab, held), *message_rows(lab, held)]
    lines = ["| Net | Cells | Patterns held | Per cell | Per synapse |", "|---|---|---|---|---|"]
    return (
        "A [standard net](models/hopfield/README.md) recalls a pattern if, started in it, it ends with an "
        f"overlap of 0.9 or more. The figure {CAPACITY} is the limit for an infinite net. A finite one "
        "fails gradually, and reproduces if the figure lies between its loads for 95% and for 50% recall, "
        "or at most a twentieth below the first.\n\n"
        f"{table(rows)}\n\n"
        "N cells have N (N - 1) synapses. The standard net's patterns are arbitrary, and each carries N "
        "bits. The compounds of a threshold net are fixed by its layout, and carry none unless they hold "
        "a message.\n\n" + "\n".join([*lines, *(holding.line() for holding in held)])
    )
