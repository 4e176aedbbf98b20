"""The experiments of Bowles (2006), beside the published figures and an independent check."""

import math
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from reproduction import Lab, Row, percent, table

TITLE = "Bowles (2006): primitive and compound cell assemblies"

Case = dict[str, Any]
SITUATIONS = [f"situation {number}" for number in range(1, 5)]
SEEDS = range(1, 6)  # for the small sheets, whose experiments are runs and not trials
MARGIN = 0.01  # how far outside our interval a published share may lie and still count as reproduced
WEIGHT_MARGIN = 0.03


def wilson(hits: float, count: int) -> tuple[float, float]:
    square = 1.959964**2
    centre = (hits + square / 2) / (count + square)
    half = math.sqrt(square * (hits * (count - hits) / count + square / 4)) / (count + square)
    return max(0.0, centre - half), min(1.0, centre + half)


@dataclass(frozen=True)
class Share:
    hits: int
    count: int

    def __str__(self) -> str:
        return percent(self.hits / self.count, wilson(self.hits, self.count))

    def is_near(self, published: float) -> bool:
        low, high = wilson(self.hits, self.count)
        return low - MARGIN <= published / 100 <= high + MARGIN

    def agrees_with(self, other: float, other_count: int) -> bool:
        """Whether two samples are within three standard errors of each other."""
        pooled = (self.hits + other / 100 * other_count) / (self.count + other_count)
        error = math.sqrt(pooled * (1 - pooled) * (1 / self.count + 1 / other_count))
        return abs(self.hits / self.count - other / 100) <= 3 * error


def share(case: Case, outcome: str = "success") -> Share:
    return Share(case[outcome], case["trials"])


def verdict(*held: bool) -> str:
    return "reproduces" if all(held) else "in part" if any(held) else "does not"


def listed(values: list[Any], form: str = "") -> str:
    return ", ".join(format(value, form) for value in values)


class Thesis:
    """Runs the jobs of jobs/thesis, and gathers the rows of the two tables."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.job = ""
        self.rows: list[Row] = []
        self.checks: list[str] = []

    def launch(self, command: str, job: str, *settings: str, name: str = "") -> dict[str, Any]:
        self.job = f"thesis/{job}.cfg"
        return self.lab.run(command, self.job, *settings, name=job + name)

    def trials(self, job: str, *settings: str) -> list[Case]:
        cases: list[Case] = self.launch("trials", job, *settings)["cases"]
        return cases

    def cases(self, job: str, *settings: str) -> dict[str, Case]:
        return {case["name"]: case for case in self.trials(job, *settings)}

    def weights(self, job: str, *settings: str, name: str = "") -> dict[str, tuple[float, float]]:
        """The final mean weight of each class: excitatory, then inhibitory."""
        with h5py.File(self.launch("run", job, *settings, name=name)["folder"] / "results.h5") as file:
            classes = {key: group for key, group in file["weights"].items() if key != "step"}
            return {key: (group["excitatory"][-1], group["inhibitory"][-1]) for key, group in classes.items()}

    def sheet(self, job: str, rows: int, columns: int, *settings: str) -> NDArray[np.bool_]:
        """Which cells of the recorded rows fired, by step, row and column."""
        report = self.launch("run", job, *settings, name="".join(f"-{setting}" for setting in settings))
        with h5py.File(report["folder"] / "results.h5") as file:
            steps = (file["spikes/cells/timestamps"][...] // 10).astype(int)
            cells = file["spikes/cells/node_ids"][...].astype(int)
        fired = np.zeros((report["steps"], rows, columns), dtype=bool)
        fired[steps, cells // columns, cells % columns] = True
        return fired

    def add(self, experiment: str, published: str, measured: str, *held: bool) -> None:
        self.rows.append(Row(experiment, self.job, published, measured, verdict(*held)))

    def add_shares(self, experiment: str, published: list[float], measured: list[Share]) -> None:
        held = [ours.is_near(theirs) for ours, theirs in zip(measured, published, strict=True)]
        self.add(experiment, ", ".join(f"{value}%" for value in published), listed(measured), *held)

    def check(self, figure: str, theirs: str, ours: str, agrees: bool) -> None:
        self.checks.append(f"| {figure} | {theirs} | {ours} | {'yes' if agrees else '**no**'} |")

    def check_shares(self, figure: str, theirs: list[float], count: int, ours: list[Share]) -> None:
        agrees = all(a.agrees_with(b, count) for a, b in zip(ours, theirs, strict=True))
        self.check(figure, ", ".join(f"{value}%" for value in theirs), listed(ours), agrees)


def one_primitive(thesis: Thesis) -> None:
    points = thesis.trials("figure-4-1")
    means = [point["final_spikes"] for point in points]
    halves = [point["final_spikes_interval"][1] - point["final_spikes"] for point in points]
    lasting = [point["success"] / point["trials"] for point in points]
    thesis.add(
        "Figure 4.1: one primitive, w = 0.40, 0.44, 0.46, 0.48, 0.50",
        "activity lasts above w = 0.46",
        f"lasts for 150 steps in {listed(lasting, '.0%')} of trials",
        means[2] < 10 <= means[3],
    )
    theirs = [0.6, 4.7, 8.7, 17.7, 25.9]
    thesis.check(
        "Figure 4.1: firing on steps 150-152",
        listed(theirs),
        ", ".join(f"{mean:.1f} ± {half:.1f}" for mean, half in zip(means, halves, strict=True)),
        all(abs(a - b) <= 1.6 * half for a, b, half in zip(means, theirs, halves, strict=True)),
    )
    for rule, (excitatory, inhibitory) in {
        "pre-not-post": (0.27, -0.72),
        "post-not-pre": (0.25, -0.70),
    }.items():
        ours = thesis.weights("section-4-1-2", f"learning.rule={rule}", name=f"-{rule}")["within"]
        agrees = abs(ours[0] - excitatory) <= WEIGHT_MARGIN and abs(ours[1] - inhibitory) <= WEIGHT_MARGIN
        thesis.check(
            f"Section 4.1.2: {rule}", f"{excitatory:.2f}, {inhibitory:.2f}", listed([*ours], ".2f"), agrees
        )
    held = abs(ours[0] - 0.48) <= WEIGHT_MARGIN, abs(ours[1] + 0.55) <= WEIGHT_MARGIN
    thesis.add("Section 4.1.2: its learned weights", "0.48, -0.55", listed([*ours], ".2f"), *held)


def fixed_compounds(thesis: Thesis) -> None:
    cases = thesis.cases("table-4-3")
    one = [share(cases["one"], outcome) for outcome in ("success", "missing", "extraneous")]
    two = [share(cases["two"]), share(cases["two"], "ignited")]
    thesis.add_shares("Table 4.3: one of ABC; success, missing, extraneous", [96.7, 1.4, 1.9], one)
    thesis.add_shares("Table 4.3: two of ABC", [99.3], two[:1])
    thesis.check_shares("Table 4.3: one; success, missing, extraneous", [27.7, 3.7, 68.6], 100000, one)
    thesis.check_shares("Table 4.3: two; success, third ignites", [36.2, 67.2], 100000, two)

    cases = thesis.cases("table-4-4")
    thesis.add_shares("Table 4.4: situations 1-4", [97.14, 51.1, 99.13, 23.07], situations(cases))
    ours = [share(cases[name]) for name in ("B", "A", "A and B")]
    thesis.check_shares("Table 4.4: B; A; A and B", [80.0, 77.0, 5.2], 10000, ours)

    cases = thesis.cases("table-4-5")
    counts, trials = cases["which"]["alternatives"], cases["which"]["trials"]
    ours = [Share(count, trials) for count in (*counts, trials - sum(counts))]
    thesis.add_shares("Table 4.5: A and D give ABC, ADF, ACD, none", [12.22, 48.71, 38.91, 0.16], ours)
    thesis.check_shares("Table 4.5: ADF", [2.7], 10000, [share(cases["ADF"])])

    (case,) = thesis.trials("table-4-6")
    ours = [share(case), share(case, "extraneous")]
    thesis.add_shares("Table 4.6: weight 0.52; alone, extraneous", [20.09, 79.91], ours)
    ours = situations(thesis.cases("table-4-7"))
    thesis.add_shares("Table 4.7: equal in-degree, situations 1-4", [98.31, 12.12, 36.6, 9.09], ours)


def situations(cases: dict[str, Case]) -> list[Share]:
    return [share(cases[name]) for name in SITUATIONS]


def lesions(thesis: Thesis) -> None:
    cases = thesis.cases("section-4-6")
    intact, lucky, others = cases["intact"], cases["only lucky"], cases["without lucky"]
    thesis.add(
        "Section 4.6: links between primitives end only on lucky cells",
        "runaway, then collapse",
        f"extraneous in {share(lucky, 'extraneous')}, against {share(intact, 'extraneous')} intact; "
        f"{lucky['final_spikes']:.0f} spikes a step at the end, against {intact['final_spikes']:.0f}",
        lucky["extraneous"] > lucky["trials"] / 2,
        lucky["final_spikes"] < 10,
    )
    thesis.add(
        "Section 4.6: they end only on the other cells",
        "nothing ignites",
        f"the third ignites in {share(others, 'ignited')}, against {share(intact, 'ignited')} intact",
        share(others, "ignited").is_near(0),
    )


def learned_compounds(thesis: Thesis) -> None:
    weights = {name: pair[0] for name, pair in thesis.weights("table-4-9").items()}
    thesis.add(
        "Table 4.9: learned excitatory weights",
        "within 0.47-0.60, unrelated 0.02-0.16",
        ", ".join(f"{name} {weights[name]:.2f}" for name in ("within", "related", "unrelated")),
        0.47 <= weights["within"] <= 0.60,
        0.02 <= weights["unrelated"] <= 0.16,
    )
    cases = thesis.cases("table-4-10", f'start_from="{thesis.lab.folder.resolve() / "table-4-9"}"')
    thesis.add_shares("Table 4.10: situations 1-4 on them", [82.8, 50.09, 90.77, 11.19], situations(cases))
    if all(case["final_spikes"] == 0 for case in cases.values()):
        row = thesis.rows.pop()  # silence passes situation 3, and is no reproduction of it
        thesis.add(row.experiment, row.published, f"{row.measured}; all activity dies out", False)


def recruitment(thesis: Thesis) -> None:
    """In the test, the left band is stimulated on steps 500-539."""
    outside, merged = [], []
    for probability in (0, 0.05, 0.1, 0.25):
        fired = thesis.sheet("section-4-8-recruitment", 10, 200, f"spontaneous.probability={probability}")
        active = fired[500:550].any(axis=0)
        outside.append(float(np.delete(active, np.s_[30:71], axis=1).mean()))
        merged.append(bool(active[:, 130:171].mean() > 0.1))
    thesis.add(
        "Section 4.8: recruitment at probabilities 0, 0.05, 0.1, 0.25",
        "none, some, more, then merging",
        f"{listed(outside, '.1%')} of the cells outside a band fire with it; "
        f"the bands {'merge' if merged[-1] else 'stay apart'}",
        outside[0] < 0.01 < outside[1] < outside[2] and merged[-1],
    )


def is_active(fired: NDArray[np.bool_]) -> bool:
    """Whether 70% of these cells fire within some three steps, which is an assembly's rhythm."""
    return bool((fired[2:] | fired[1:-1] | fired[:-2]).mean(axis=(1, 2)).max() >= 0.7)


def small_sheet(thesis: Thesis) -> None:
    def runs(job: str) -> list[NDArray[np.bool_]]:
        return [thesis.sheet(f"section-4-8-{job}", 20, 20, f"seed={seed}")[:, 5:15, 5:15] for seed in SEEDS]

    ignited = sum(is_active(fired[50:]) for fired in runs("ignition"))
    thesis.add(
        "Section 4.8: ignition at probability 0.02",
        "near certain above 0.01",
        f"in {ignited} of {len(SEEDS)} runs",
        ignited == len(SEEDS),
    )
    # A test stimulates for 10 steps. The assembly is there if it is active after that.
    tested = runs("forgetting")
    recalled = [sum(is_active(fired[at + 10 : at + 50]) for fired in tested) for at in range(50, 600, 100)]
    thesis.add(
        "Section 4.8: forgetting",
        "in 4-5 epochs",
        f"recalled after 0-5 epochs in {listed(recalled)} of {len(SEEDS)} runs",
        recalled[0] > len(SEEDS) / 2 > recalled[-1],
    )
    split = sum(
        all(
            is_active(fired[at : at + 40, :, own]) and not is_active(fired[at : at + 40, :, other])
            for at, own, other in ((310, np.s_[:5], np.s_[5:]), (360, np.s_[5:], np.s_[:5]))
        )
        for fired in runs("fractionation")
    )
    thesis.add(
        "Section 4.8: fractionation",
        "about 20%",
        f"the halves persist separately in {split} of {len(SEEDS)} runs",
        split > 0 and Share(split, len(SEEDS)).is_near(20),
    )


def capacity(thesis: Thesis) -> None:
    quiet = [
        Share(case["trials"] - case["extraneous"], case["trials"]) for case in thesis.trials("table-5-1")
    ]
    published = [100, 100, 99.2, 90.6, 81.4]
    thesis.add_shares("Table 5.1: no neighbour ignites at overlaps 0-4, w = 0.5", published, quiet[:5])
    thesis.check_shares("Table 5.1: w = 0.5", [100, 100, 98.0, 94.0, 81.3], 150, quiet[:5])
    thesis.check_shares("Table 5.1: w = 0.44", [100] * 5, 150, quiet[5:])

    widest = 'trials.sweep=({ key = "network.wiring.shared_cells"; values = [4]; })'
    (case,) = thesis.launch("trials", "table-5-1", widest, "trials.count=1000", name="-widest")["cases"]
    quiet = [Share(case["trials"] - case["extraneous"], case["trials"])]
    thesis.check_shares("Table 5.1: w = 0.5, overlap 4, with 1,000 trials", [81.3], 150, quiet)

    (case,) = thesis.trials("section-5-2-2")
    thesis.add(
        "Section 5.2.2: one of 20 primitives", "95% or more", str(share(case)), share(case).is_near(95)
    )
    thesis.check_shares("Section 5.2.2: extraneous", [100], 40, [share(case, "extraneous")])

    cases = thesis.cases("table-5-2")
    both = [share(cases["two"]), share(cases["three"])]
    measured = f"two alone {both[0]}; three ignite the fourth {both[1]}, but so does one in "
    measured += str(share(cases["one"], "extraneous"))
    thesis.add("Table 5.2: one 3-4 compound", "99.6%", measured, all(ours.is_near(99.6) for ours in both))
    thesis.check_shares("Table 5.2: one is extraneous", [100], 200, [share(cases["one"], "extraneous")])

    points = thesis.trials("figure-5-16")
    sizes = [
        Share(two["success"] + three["success"], two["trials"] + three["trials"])
        for two, three in zip(points[::2], points[1::2], strict=True)
    ]
    experiment = "Figure 5.16: 3-4 recall at 4, 40, 400, 2,400 primitives"
    thesis.add(experiment, "falls steadily to 71.6%", listed(sizes), sizes[-1].is_near(71.6))

    ours = [share(case) for case in thesis.trials("working-2-3")]
    thesis.check_shares(
        "[A 2-3 set that works](../jobs/thesis/working-2-3.cfg): one; two", [99.3, 100], 2000, ours
    )
    ours = [share(case) for case in thesis.trials("working-3-4")]
    thesis.check_shares("[A 3-4 set](../jobs/thesis/working-3-4.cfg): two; three", [99.5, 98.4], 1000, ours)
    large = ["network.primitives=2400", "network.exact_share=true", "steps=50"]
    large.append('network.wiring={rule="pairwise"; within=40; related=40; unrelated=40}')
    points = thesis.launch("trials", "working-3-4", *large, name="-2400")["cases"]
    pooled = Share(sum(case["success"] for case in points), sum(case["trials"] for case in points))
    experiment = "The same at 2,400 primitives, with pairwise wiring: both cases"
    thesis.check_shares(experiment, [99.7], 600, [pooled])


def section(lab: Lab) -> str:
    thesis = Thesis(lab)
    for part in (
        one_primitive,
        fixed_compounds,
        lesions,
        learned_compounds,
        recruitment,
        small_sheet,
        capacity,
    ):
        part(thesis)
    checks = "\n".join(thesis.checks)
    return f"""
R. Bowles, *Investigating the Storage Capacity of a Network with Cell Assemblies*, PhD thesis, Middlesex
University, 2006. Most of its tables do not follow from its own description of the model, and nothing here is
tuned to meet them. With other values, its compounds do ignite as claimed. [Capacity](capacity.md) shows that
for one compound at a time, with set weights and no noise; [Learning compounds](models/learned/README.md)
shows how far it holds without those.

Brackets hold 95% intervals. A published share counts as reproduced if it is within {MARGIN:.0%} of our
interval. The thesis uses 10,000 trials for a figure; each job gives its own smaller count. The thesis leaves
open the length of a trial or of training, the network of table 4.6, and the reach and first weights of the
sheets of section 4.8. The jobs show what was chosen, and those verdicts hold only for these choices. On the
sheets, no assembly forms that outlasts its stimulus, so there is none to ignite, forget or split.

{table(thesis.rows)}

An independent implementation of the same description, in double precision, gives the figures below. Two
shares agree if they are within three standard errors, and two learned weights if within {WEIGHT_MARGIN}.
Its figures for table 5.1 rest on only 150 trials.

| Figure | Independent check | Measured | Agree |
|---|---|---|---|
{checks}
"""
