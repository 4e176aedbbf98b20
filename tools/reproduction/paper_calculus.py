"""The operations of the assembly calculus, and the learning of a sequence."""

import statistics
from collections.abc import Iterator, Sequence

import h5py
import numpy as np

from reproduction import Lab, Row, table

TITLE = "Papadimitriou et al. (2020): the assembly calculus"

SEEDS = range(1, 6)
MARGIN = 0.1

# An area's winners on each step.
Winners = list[set[int]]


def run(lab: Lab, job: str, seeds: Sequence[int], *settings: str) -> list[dict[str, Winners]]:
    """For each seed, by area."""
    runs = []
    for seed in seeds:
        report = lab.run("run", job, f"seed={seed}", *settings, name=f"{job}-{seed}{''.join(settings)}")
        with h5py.File(report["folder"] / "results.h5") as file:
            areas = {}
            for name, spikes in file["spikes"].items():
                ids, steps = spikes["node_ids"][...], np.rint(spikes["timestamps"][...] / 10)
                areas[name] = [set(ids[steps == step].tolist()) for step in range(report["steps"])]
            runs.append(areas)
    return runs


def support(winners: Winners) -> int:
    return len(set().union(*winners))


def settling_round(winners: Winners) -> int:
    """The first after which the support grows by less than 1%."""
    return next(i for i in range(len(winners)) if support(winners[: i + 1]) >= 0.99 * support(winners))


def span(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def in_range(experiment: str, job: str, found: Sequence[int], low: int, high: int) -> Row:
    holds = (1 - MARGIN) * low <= statistics.mean(found) <= (1 + MARGIN) * high
    return judged(experiment, job, span(low, high), found, holds)


def judged(experiment: str, job: str, expected: str, found: Sequence[int], holds: bool) -> Row:
    return Row(experiment, job, expected, span(min(found), max(found)), "reproduces" if holds else "does not")


def projection(lab: Lab, seeds: Sequence[int]) -> Iterator[Row]:
    job = "calculus/projection.cfg"
    for beta, low, high, last in ((0.1, 744, 856, 8), (0.05, 1107, 1372, 13), (0.01, 2499, 3018, None)):
        areas = [each["A"] for each in run(lab, job, seeds, f"learning.beta={beta}")]
        yield in_range(f"Projection, beta {beta}: support", job, list(map(support, areas)), low, high)
        if last:
            rounds = list(map(settling_round, areas))
            holds = statistics.mean(rounds) <= last
            yield judged(f"Projection, beta {beta}: settled in round", job, f"by {last}", rounds, holds)


def completion(lab: Lab, seeds: Sequence[int]) -> Iterator[Row]:
    job = "calculus/completion.cfg"
    found = [len(each["A"][25] & each["A"][31]) for each in run(lab, job, seeds)]
    yield judged("Completion: cells of 317 that return", job, "at least 300", found, min(found) >= 300)


def association(lab: Lab, seeds: Sequence[int]) -> Iterator[Row]:
    job = "calculus/association.cfg"
    areas = [each["C"] for each in run(lab, job, seeds)]
    before, after = ([len(area[20] & area[step]) for area in areas] for step in (30, 50))
    yield judged("Association: overlap before", job, "1 or 2, as by chance", before, max(before) <= 5)
    yield in_range("Association: overlap after", job, after, 36, 44)


def merge(lab: Lab, seeds: Sequence[int]) -> Iterator[Row]:
    job = "calculus/merge.cfg"
    runs = run(lab, job, seeds)
    sources = [support(each[name]) for each in runs for name in "AB"]
    yield in_range("Merge: support in A and in B", job, sources, 3000, 3000)
    yield in_range("Merge: support in C", job, [support(each["C"]) for each in runs], 5300, 5800)


def sequence(lab: Lab, seeds: Sequence[int]) -> Iterator[Row]:
    job = "calculus/sequence.cfg"
    areas = [each["A"] for each in run(lab, job, seeds)]
    found = [len(area[80] & area[88]) for area in areas]
    are_apart = all(len(area[80] & area[step]) < 50 for area in areas for step in range(81, 88))
    what = "Sequence: cells of 100 in the last assembly that the first stimulus recalls"
    yield judged(what, job, "nearly all", found, min(found) >= 90 and are_apart)


OPERATIONS = (projection, completion, association, merge, sequence)


def section(lab: Lab) -> str:
    return f"""
The figures under "Published" are not the paper's, whose simulator samples the cells that have not yet
fired. They are those of an independent, exact NumPy program at n = 100,000 and k = 317, over a few seeds.
Ours are over {len(SEEDS)} seeds, and a range reproduces if their mean is within {MARGIN:.0%} of it.
A support has settled once it has 99% of its cells. The sequence is after Dabagia, Papadimitriou and
Vempala (2024), at a size of our own.

{table(row for operation in OPERATIONS for row in operation(lab, SEEDS))}
"""
