"""de Vries and van Slochteren (2008): the critical threshold of a loop of rate cells, and its robustness."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import h5py
import numpy as np

from reproduction import Lab, Row, percent, table

TITLE = "The rate loop (de Vries and van Slochteren 2008)"

CRITICAL, STIMULUS, ROBUSTNESS = "loop/critical-threshold.cfg", "loop/stimulus.cfg", "loop/robustness.cfg"
THRESHOLD, STRENGTH = "cell.excitatory_threshold.mean", "network.wiring.excitatory.strength"
NETWORKS = 30  # at each point of a working range

# For each value of a sweep, the shares of successes in growth and in extinction.
Curve = dict[float, tuple[float, float]]


def verdict(holds: bool) -> str:
    return "reproduces" if holds else "does not"


def share(case: dict[str, Any]) -> str:
    return percent(case["success_share"], case["success_share_interval"])


def axis(key: str, first: float, last: float, step: float) -> str:
    return f'trials.sweep=({{key="{key}"; from={first}; to={last}; step={step};}})'


def pairs(report: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    return zip(report["cases"][::2], report["cases"][1::2], strict=True)


def curve(lab: Lab, name: str, *settings: str, job: str = ROBUSTNESS) -> Curve:
    return {
        next(iter(growth["point"].values())): (growth["success_share"], extinction["success_share"])
        for growth, extinction in pairs(lab.run("trials", job, *settings, name=name))
    }


def ideal(points: Curve) -> list[float]:
    return [value for value, shares in points.items() if shares == (1, 1)]


def span(values: Sequence[float]) -> str:
    if len(values) < 2:
        return f"{values[0]:g}" if values else "none"
    return f"{values[0]:g}-{values[-1]:g}"


def relative_width(values: Sequence[float]) -> float:
    return 2 * (values[-1] - values[0]) / (values[-1] + values[0]) if values else 0


def is_fragmented(points: Curve) -> bool:
    values = ideal(points)
    return bool(values) and any(values[0] < value < values[-1] for value in points.keys() - set(values))


def edge(points: Curve, case: int) -> tuple[float, float]:
    """The threshold at which half of the networks change their outcome, and its standard error.

    This is the Spearman-Karber estimate. It is NaN unless the sweep runs from all to none.
    """
    values, shares = np.array(list(points)), np.array([both[case] for both in points.values()])
    if abs(shares[-1] - shares[0]) < 0.94:
        return np.nan, np.nan
    middles, changes = (values[1:] + values[:-1]) / 2, np.diff(shares) / (shares[-1] - shares[0])
    mean = float(middles @ changes)
    return mean, float(np.sqrt(max((middles - mean) ** 2 @ changes, 0) / NETWORKS))


def critical_threshold(lab: Lab) -> Iterator[Row]:
    report = lab.run("trials", CRITICAL)
    growth, extinction = report["cases"]
    with h5py.File(report["folder"] / "results.h5") as file:
        grows = file["trials/case"][:] == 0
        rest, peak, overlap = (
            np.nanmean(file[f"trials/{name}"][:][grows]) for name in ("before_stimulus", "peak", "overlap")
        )
    measured = f"{share(growth)} of {growth['trials']}; period {growth['period']:.1f} steps; peak {peak:.2f}"
    yield Row("Stimulus 0.25", CRITICAL, "oscillates", measured, verdict(growth["success_share"] >= 0.95))
    yield Row(
        "Stimulus 0.20", CRITICAL, "fades", share(extinction), verdict(extinction["success_share"] >= 0.9)
    )
    early = growth["ignited_early"]
    yield Row(
        "Noise alone", CRITICAL, "rest", f"mean activity {rest:.3f}; {early} ignite", verdict(early == 0)
    )
    measured = f"two are above 0.5 on {overlap:.0%} of steps"
    yield Row("Assemblies active at once", CRITICAL, "one", measured, verdict(overlap < 0.01))

    counts = [case["oscillating"] for case in lab.run("trials", STIMULUS)["cases"]]
    measured = f"{', '.join(map(str, counts))} of 100 oscillate"
    holds = counts[0] <= 5 and counts[-1] >= 95
    yield Row("Stimulus 0.19, 0.20 .. 0.26", STIMULUS, "a critical threshold", measured, verdict(holds))

    lengths = 'trials.sweep=({key="stimuli[0].steps"; values=[1, 4, 6];})'
    points = curve(lab, "duration", lengths, "trials.count=50")
    measured = "; ".join(
        f"{steps}: {grow:.0%} grow, {fade:.0%} fade" for steps, (grow, fade) in points.items()
    )
    works = ", ".join(str(steps) for steps, shares in points.items() if min(shares) >= 0.9) or "none"
    yield Row(
        "Stimuli of 1, 4 and 6 steps", ROBUSTNESS, "no length given", measured, f"{works} of them works"
    )

    two = "network.primitives=2", "network.wiring.assemblies=2", "trials.count=20"
    growth = lab.run("trials", CRITICAL, *two, name="two")["cases"][0]
    measured = f"{growth['oscillating']} of 20 oscillate"
    yield Row("A loop of two", CRITICAL, "cannot oscillate", measured, verdict(growth["oscillating"] == 0))


def narrow_ranges(lab: Lab) -> Iterator[Row]:
    curves = {
        "threshold": curve(lab, "threshold"),
        "strength": curve(lab, "strength", axis(STRENGTH, 0.13, 0.17, 0.005)),
        "decay": curve(lab, "decay", axis("cell.decay", 0.52, 0.6, 0.005)),
    }
    widths = {name: relative_width(ideal(points)) for name, points in curves.items()}
    measured = "; ".join(
        f"{name} {span(ideal(curves[name]))} ({width:.1%})" for name, width in widths.items()
    )
    yield Row(
        "Ideal ranges, 10 networks",
        ROBUSTNESS,
        "10% wide at most",
        measured,
        verdict(max(widths.values()) <= 0.1),
    )

    held = 0
    for name, points in curves.items():
        excitable, dull = (
            points[end] for end in sorted((min(points), max(points)), reverse=name == "strength")
        )
        held += (excitable[0] == 1 > excitable[1]) + (dull[1] == 1 > dull[0])
    published = "one side spoils growth, the other extinction"
    yield Row("Outside those ranges", ROBUSTNESS, published, f"so on {held} of 6 sides", verdict(held == 6))

    found = [
        ideal(curve(lab, f"band-{decay}", f"cell.decay={decay}", axis(THRESHOLD, first, last, 0.01)))
        for decay, first, last in [(0.45, 0.46, 0.54), (0.65, 0.29, 0.37)]
    ]
    bands = [found[0], ideal(curves["threshold"]), found[1]]
    holds = all(bands) and all(higher[0] > lower[-1] for higher, lower in pairwise(bands))
    measured = f"ideal threshold {', '.join(map(span, bands))}"
    yield Row("Decay 0.45, 0.55, 0.65", ROBUSTNESS, "a thin band of trade-off", measured, verdict(holds))


def wide_ranges(lab: Lab) -> Iterator[Row]:
    for name, experiment, sweep in [
        ("cells", "Cells, 135 to 240", axis("network.cells_per_primitive", 135, 240, 15)),
        ("forward", "Forward links, 0.65 to 1", axis("network.wiring.forward.links", 0.65, 1, 0.05)),
    ]:
        points = curve(lab, name, sweep)
        measured = f"ideal at {', '.join(f'{value:g}' for value in ideal(points)) or 'none'}"
        yield Row(experiment, ROBUSTNESS, "fragmented ranges", measured, verdict(is_fragmented(points)))
    values = ideal(curve(lab, "deviation", axis(f"{STRENGTH}_sd", 0, 0.07, 0.01)))
    measured = f"ideal at {len(values)} of 8 values, in {span(values)}"
    yield Row(
        "SD of the strength, 0 to 0.07", ROBUSTNESS, "a wide range", measured, verdict(len(values) >= 4)
    )


def search(lab: Lab) -> Iterator[Row]:
    job = "loop/search.cfg"
    small = "evolve.searches=2", "evolve.generations=5", "trials.count=50"
    report = lab.run("evolve", job, *small)
    scores = [entry["fitness"] for entry in report["searches"]]
    with h5py.File(report["folder"] / "results.h5") as file:
        number, fitness = file["evolve/search"][:], file["evolve/fitness"][:]
    passed = sum(fitness[number == i].max() >= 2.7 for i in range(len(scores)))
    measured = (
        f"{passed} of {len(scores)} within 5 generations; on 50 new networks the winners grow and fade in "
        + ", ".join(
            f"{growth['success']} and {extinction['success']}" for growth, extinction in pairs(report)
        )
    )
    yield Row("Searches that reach fitness 2.7", job, "12 of 12", measured, verdict(passed == len(scores)))
    winners = [
        (entry["genes"]["network.cells_per_primitive"], entry["genes"][THRESHOLD])
        for entry in report["searches"]
    ]
    measured = "cells and threshold " + "; ".join(f"{cells:g}, {threshold:g}" for cells, threshold in winners)
    yield Row("Their winners", job, "lie apart", measured, verdict(len(set(winners)) == len(winners)))


def arousal(lab: Lab) -> Iterator[Row]:
    job = "loop/arousal.cfg"
    grows: dict[float, list[bool]] = {}
    for growth, _ in pairs(lab.run("trials", job)):
        grows.setdefault(growth["point"]["cell.arousal.level"], []).append(growth["success_share"] >= 0.9)
    levels = [level for level, at_limits in grows.items() if all(at_limits)]
    measured = f"9 or 10 of 10 grow at every limit for levels {span(levels)}"
    holds = 0.35 in levels and 0.4 in levels and min(grows) not in levels
    yield Row("Arousal control", job, "any limit, if the level is 0.35 or more", measured, verdict(holds))


def working_range(lab: Lab, name: str, job: str, *settings: str) -> tuple[float, float, str]:
    """The width of the range of thresholds in which most networks grow and most fade, and its error."""
    points = curve(
        lab, name, axis(THRESHOLD, 0.32, 0.48, 0.02), f"trials.count={NETWORKS}", *settings, job=job
    )
    (high, high_error), (low, low_error) = edge(points, 0), edge(points, 1)
    error = float(np.hypot(low_error, high_error))
    return high - low, error, f"{low:.3f}-{high:.3f}, width {high - low:.3f} ± {2 * error:.3f}"


def stabilisers(lab: Lab) -> Iterator[Row]:
    plain, plain_error, measured = working_range(lab, "plain", ROBUSTNESS)
    yield Row("Working range of the threshold", ROBUSTNESS, "-", measured, "the baseline")
    for name, published in [("arousal", "no wider"), ("scaling", "a guess"), ("homeostasis", "a guess")]:
        job = f"loop/{name}.cfg"
        width, error, measured = working_range(lab, f"range-{name}", job)
        gain = (width - plain) / (2 * np.hypot(error, plain_error))
        finding = "wider" if gain > 1 else "no wider" if gain <= 1 else "the sweep misses an edge"
        outcome = verdict(finding == published) if name == "arousal" else finding
        yield Row(f"The same with {name}", job, published, measured, outcome)
    for name, job in [("neither", ROBUSTNESS), *((n, f"loop/{n}.cfg") for n in ("scaling", "homeostasis"))]:
        longer = axis(THRESHOLD, 0.4, 0.4, 1), "steps=2000", "trials.count=10"
        lasting = lab.run("trials", job, *longer, name=f"long-{name}")["cases"][0]["oscillating"]
        finding = "it lasts" if lasting > 5 else "it stops"
        yield Row(f"2,000 steps with {name}", job, "-", f"{lasting} of 10 still oscillate", finding)


def timing(lab: Lab) -> Iterator[Row]:
    job = "loop/spike-timing.cfg"
    for case in lab.run("trials", job)["cases"]:
        low, high = case["repeatability_interval"]
        measured = f"{case['overlap']:.0%} of spikes recur, {case['chance']:.0%} by chance"
        finding = "repeatable" if low > 0.5 else "weakly repeatable" if low > 0 else "not repeatable"
        measured += f"; repeatability {case['repeatability']:.2f} ({low:.2f}-{high:.2f})"
        yield Row(f"Spike timing: {case['name']}", job, "a guess", measured, finding)


def section(lab: Lab) -> str:
    parts = critical_threshold, narrow_ranges, wide_ranges, search, arousal, stabilisers, timing
    return f"""
The paper gives no working parameters, so these rows test its claims on a set that an independent
implementation found; see [The rate loop](models/loop/README.md). A value is *ideal* if the same 10
networks all grow and all fade.
Ten networks give coarse ranges, so the stabilisers are compared on the *working range*: from
the threshold at which half of {NETWORKS} networks fade to that at which half still grow. Each stabiliser
is tried at the one setting in its job. The search is cut to 2 runs of 5 generations. Intervals are 95%.

{table(row for part in parts for row in part(lab))}
"""
