"""Hirase (1996): capacity and thresholds of a partially connected associative net."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import Lab, Row, table

TITLE = "Associative memory (Hirase 1996)"


Case = dict[str, Any]
Figures = Sequence[float]


@dataclass(frozen=True)
class Source:
    """The cases of one run of a job in jobs/memory."""

    job: str
    cases: list[Case]

    def values(self, key: str) -> list[float]:
        return [case[key] for case in self.cases]

    def row(self, what: str, found: Figures, paper: Figures, independent: Figures, margin: float) -> Row:
        """Compares with both sets of figures. The paper's is empty where it has only a plot."""

        def agrees(figures: Figures) -> bool:
            return bool(figures) and all(
                abs(a - b) <= margin + 1e-9 for a, b in zip(found, figures, strict=True)
            )

        verdicts = {
            (True, True): "matches both",
            (True, False): "matches the paper only",
            (False, True): "matches the independent check" + (" only" if paper else ""),
            (False, False): "differs",
        }
        given = f"{show(paper) or 'no figure'} [{show(independent)}]"
        verdict = verdicts[agrees(paper), agrees(independent)]
        return Row(what, f"memory/{self.job}.cfg", given, show(found), f"{verdict} (±{margin:g})")


def show(figures: Figures) -> str:
    return " / ".join(f"{value:.0f}" if value >= 100 else f"{round(value, 4):.3g}" for value in figures)


def run(lab: Lab, job: str, name: str, *settings: str) -> Source:
    return Source(job, lab.run("trials", f"memory/{job}.cfg", *settings, name=f"memory-{name}")["cases"])


def sweep(key: str, *values: float) -> str:
    return f'trials.sweep=( {{ key = "{key}"; values = {list(values)}; }} )'


def joint_sweep(keys: list[str], *points: list[int]) -> str:
    return f"trials.sweep=( {{ key = {json.dumps(keys)}; values = ( {', '.join(map(str, points))} ); }} )"


NOISY_CUES = joint_sweep(["recall.correct", "recall.spurious"], [20, 10], [25, 32])


def capacities(lab: Lab) -> list[Row]:
    sizes = sweep("memory.pattern_size", 100, 150)
    linear = run(lab, "theory", "linear", sizes)
    best = run(lab, "theory", "table", sizes, "theory.search=table")
    bare = run(lab, "theory", "no-offset", sizes, "theory.max_offset=0")
    levels = run(lab, "theory", "levels", sweep("theory.level", 0, 1))
    line = [linear.cases[1]["capacity_slope"], linear.cases[1]["capacity_offset"]]
    what = "Theory: capacity for patterns of 100 / 150, "
    return [
        best.row(what + "table search", best.values("capacity"), [2300, 1260], [2300, 1250], 0),
        linear.row(what + "linear", linear.values("capacity"), [2300, 1250], [2300, 1250], 0),
        bare.row(what + "no offset", bare.values("capacity"), [1430, 830], [1450, 830], 0),
        levels.row("Theory: capacity at level 0 / 1", levels.values("capacity"), [], [1510, 1300], 0),
        linear.row(
            "Theory: bits per synapse, linear",
            linear.values("capacity_bits_per_synapse"),
            [0.0938, 0.0703],
            [0.0938, 0.0703],
            5e-5,
        ),
        linear.row("Theory: best slope / offset at capacity", line, [0.42, 2.8], [0.42, 2.7], 0),
    ]


def simple_capacities(lab: Lab) -> list[Row]:
    """One update only, with the best whole threshold or with Gardner-Medwin's."""
    one_step = ["steps=1", sweep("memory.pattern_size", 100, 150, 200)]
    best = "slopes=1; max_slope=0; offsets=21; max_offset=20"
    rule = 'recall={threshold={rule="gardner-medwin"; buckingham=true}}'
    ways = {
        "Gibson-Robinson": ([f"theory={{{best}}}"], [350, 270, 210]),
        "Buckingham": ([f'theory={{{best}; equations="buckingham"}}'], [140, 160, 150]),
        "Gardner-Medwin": (['theory={search="none"; equations="buckingham"}', rule], [40, 70, 70]),
    }
    rows = []
    for name, (settings, independent) in ways.items():
        found = run(lab, "theory", f"simple-{name}", *one_step, *settings)
        what = f"Theory: simple recall capacity for patterns of 100 / 150 / 200, {name}"
        rows.append(found.row(what, found.values("capacity"), [160, 50, 20], independent, 0))
    return rows


def thresholds(lab: Lab) -> list[Row]:
    quick, loads = "theory.capacity_step=0", sweep("memory.patterns", 600, 800, 1000, 1200)
    pairs = joint_sweep(["memory.pattern_size", "memory.patterns"], [100, 1850], [150, 1050], [200, 650])
    equal = run(lab, "theory", "equal-areas", quick, pairs)
    areas = run(lab, "theory", "areas", quick, loads)
    paths = run(lab, "theory", "paths", quick, loads, "theory.search=table")
    lengths = [len(case["thresholds"]) for case in paths.cases]
    binomial = run(lab, "binomial", "binomial")
    fit = areas.cases[0]["interneuron"]
    slopes, offsets = ([fit[f"base_{part}"], fit[f"{part}_per_pattern"]] for part in ("slope", "offset"))
    return [
        equal.row(
            "Theory: working thresholds for 1,850 patterns of 100 / 1,050 of 150 / 650 of 200",
            equal.values("area"),
            [100] * 3,
            [106, 106, 125],
            0,
        ),
        areas.row(
            "Theory: the same for 600 / 800 / 1,000 / 1,200 patterns",
            areas.values("area"),
            [],
            [384, 244, 125, 42],
            0,
        ),
        paths.row("Theory: steps in the best sequence, same loads", lengths, [], [3, 4, 6, 9], 0),
        binomial.row(
            "Theory: Gardner-Medwin's rule without / with Buckingham's correction, cues of 20 and 100",
            binomial.values("quality"),
            [],
            [0.92, 0.18, 0.96, 0.85],
            0.01,
        ),
        areas.row("Fitted interneuron: base slope / its gain", slopes, [0.11, 0.0088], [0.099, 0.0082], 5e-4),
        areas.row("Fitted interneuron: base offset / its gain", offsets, [4.4, 0.038], [4.9, 0.051], 0.05),
    ]


def linear_recall(lab: Lab) -> list[Row]:
    low = run(lab, "recall", "low", sweep("memory.patterns", 500, 900, 1000))
    more = ["trials.count=1000", "trials.networks=20"]  # near capacity, nets differ widely
    high = run(lab, "recall", "near-capacity", *more, sweep("memory.patterns", 1100, 1150, 1200))
    bare = run(lab, "recall", "bare", "recall.threshold.offset=0")
    noisy = run(lab, "recall", "noisy", NOISY_CUES)
    grid = run(lab, "grid", "grid")
    return [
        low.row(
            "Linear rule: quality at 500 / 900 / 1,000 patterns",
            low.values("mean_quality"),
            [],
            [0.936, 0.938, 0.93],
            0.01,
        ),
        high.row(
            "Linear rule: quality at 1,100 / 1,150 / 1,200 (1,000 recalls on 20 nets)",
            high.values("mean_quality"),
            [],
            [0.86, 0.70, 0.48],
            0.05,
        ),
        high.row(
            "Linear rule: stable share, same loads", high.values("stable_share"), [], [0.97, 0.88, 0.78], 0.08
        ),
        bare.row("Linear rule: stable share with no offset", bare.values("stable_share"), [], [0], 0.08),
        noisy.row(
            "Linear rule: quality from 20 + 10 / 25 + 32 cells, correct + spurious",
            noisy.values("mean_quality"),
            [],
            [0.90, 0.07],
            0.05,
        ),
        Row(
            "Simulated grid: best quality at 1,100 patterns (one net, 10 recalls a point)",
            "memory/grid.cfg",
            "under 0.85: capacity is 950 [over 0.85]",
            show([max(grid.values("mean_quality"))]),
            "matches the independent check only"
            if max(grid.values("mean_quality")) >= 0.85
            else "matches the paper only",
        ),
    ]


def interneuron_recall(lab: Lab) -> list[Row]:
    loads = run(lab, "interneuron", "loads", sweep("memory.patterns", 900, 1200, 1250, 1400))
    noisy = run(lab, "interneuron", "learned-noisy", NOISY_CUES)
    offsets = run(
        lab,
        "interneuron",
        "offsets",
        "memory.patterns=1400",
        sweep("recall.threshold.base_offset", 2.0, 2.7, 3.5),
    )
    return [
        loads.row(
            "Interneuron: stable share at 1,200 / 1,250 / 1,400",
            loads.values("stable_share")[1:],
            [],
            [1, 0.99, 0.57],
            0.08,
        ),
        loads.row(
            "Interneuron: stable quality at 900 / 1,200 / 1,250 / 1,400",
            loads.values("stable_quality"),
            [],
            [0.97, 0.87, 0.84, 0.69],
            0.02,
        ),
        noisy.row(
            "Interneuron: stable share from the two noisy cues at 1,250",
            noisy.values("stable_share"),
            [],
            [0.95, 0.84],
            0.08,
        ),
        offsets.row(
            "Interneuron: quality at 1,400 with base offset 2 / 2.7 / 3.5",
            offsets.values("mean_quality"),
            [],
            [0.29, 0.39, 0.14],
            0.05,
        ),
    ]


def trees(lab: Lab) -> list[Row]:
    six = run(lab, "tree", "tree", "trials.count=10", sweep("memory.patterns", 140, 223))
    seven = run(lab, "tree", "deep-tree", "trials.count=6", "memory.patterns=223", "steps=7")
    return [
        six.row(
            "Tree search, 6 deep: quality at 140 / 223 patterns (10 searches)",
            six.values("mean_quality"),
            [0.89, 0.41],
            [0.875, 0.41],
            0.08,
        ),
        seven.row(
            "Tree search, 7 deep, at 223 (6 searches)", seven.values("mean_quality"), [0.60], [0.45], 0.08
        ),
    ]


def section(lab: Lab) -> str:
    parts = [capacities, simple_capacities, thresholds, linear_recall, interneuron_recall, trees]
    rows = [row for part in parts for row in part(lab)]
    return (
        "Figures in square brackets come from an independent implementation. A simulated figure is the\n"
        "mean of 250 recalls on 5 nets, unless its row or job says otherwise.\n\n"
        + table(rows)
        + "\n\nTwo of the working thresholds for 1,050 patterns follow an unstable course, on which\n"
        "a difference in the twelfth digit grows until it decides whether they count."
    )
