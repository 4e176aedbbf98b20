"""Measures recall against network size for each layout, and writes the table and plot of docs/capacity.md."""

import argparse
import json
import os
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from reproduction import ROOT, Lab, percent

HOPFIELD_PATTERNS_PER_CELL = 0.138
TABLES = re.compile(r"(?<=<!-- measured -->\n).*?(?=<!-- end -->)", re.DOTALL)


@dataclass(frozen=True)
class Size:
    primitives: int
    trials: int  # of each case, before --scale; a size that gets less than one is not measured
    layers: int = 0


@dataclass(frozen=True)
class Curve:
    layout: str
    sizes: tuple[Size, ...]
    worst: tuple[int, ...] = ()  # in place of the job's cases, stimulate just these

    @property
    def job(self) -> str:
        return f"capacity/{self.layout}.cfg"


@dataclass(frozen=True)
class Point:
    size: Size
    network: dict[str, Any]  # from hebbsim check
    cases: list[dict[str, Any]]  # empty if not measured


CURVES = (
    Curve("chain", (Size(3, 10000), Size(1001, 10000), Size(1000001, 10000))),
    Curve("layered", (Size(81, 1000, 8), Size(6561, 500, 128), Size(1000002, 200, 2048))),
    Curve(
        "3-4",
        (Size(4, 1000), Size(40, 1000), Size(400, 500), Size(2400, 1000), Size(24000, 40), Size(10**6, 24)),
    ),
    Curve(
        "5-6",
        (Size(6, 1000), Size(60, 1000), Size(600, 300), Size(6000, 60), Size(60000, 15), Size(1000002, 24)),
    ),
    Curve("5-6", (Size(6000, 60), Size(60000, 15), Size(1000002, 8)), worst=(0, 1, 3, 4)),
    Curve("3-4", (Size(24000, 30), Size(10**6, 24)), worst=(0, 2)),
)


def size_up(job: str, settings: list[str]) -> dict[str, Any]:
    program = os.environ.get("HEBBSIM", str(ROOT / "build" / "hebbsim"))
    options = [part for setting in settings for part in ("--set", setting)]
    command = [program, "check", str(ROOT / "jobs" / job), "--json", *options]
    network: dict[str, Any] = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return network


def measure(lab: Lab, curve: Curve, scale: float) -> Iterator[Point]:
    """Goes up the sizes until some case succeeds less than half the time."""
    for size in curve.sizes:
        count = int(size.trials * scale)
        settings = [f"network.primitives={size.primitives}", f"trials.count={max(count, 1)}"]
        if size.layers:
            settings.append(f"network.layers={size.layers}")
        if curve.worst:
            settings.append(f'trials.cases=({{ name = "worst"; stimulate = {list(curve.worst)}; }})')
        name = f"{curve.layout}{'-worst' if curve.worst else ''}-{size.primitives}-{count}"
        cases = lab.run("trials", curve.job, *settings, name=name)["cases"] if count else []
        yield Point(size, size_up(curve.job, settings), cases)
        if any(case["success_share"] < 0.5 for case in cases):
            return


def score(case: dict[str, Any]) -> str:
    return f"{case['success']:,} of {case['trials']:,}: " + percent(
        case["success_share"], case["success_share_interval"]
    )


def tables(results: dict[Curve, list[Point]]) -> str:
    recall = [
        "| Layout | Primitives | Compounds | Too few stay alone | Enough ignite the last |",
        "|---|--:|--:|---|---|",
    ]
    worst = ["| Layout | Primitives | Stimulated | They stay alone |", "|---|--:|---|---|"]
    density = [
        "| Layout | Primitives | The worse case | Compounds per cell | Per synapse "
        "| Hopfield net: per cell | Per synapse |",
        "|---|--:|---|--:|--:|--:|--:|",
    ]
    for curve, points in results.items():
        for point in points:
            layers = f", {point.size.layers:,} layers" if point.size.layers else ""
            start = f"| {curve.layout}{layers} | {point.size.primitives:,} |"
            scores = " | ".join(map(score, point.cases))
            if curve.worst:
                worst.append(f"{start} {list(curve.worst)} | {scores or 'not measured'} |")
            else:
                recall.append(f"{start} {point.network['compounds']:,} | {scores or 'not measured | '} |")
        held = [p for p in points if p.cases and all(case["success_share"] >= 0.95 for case in p.cases)]
        if held and not curve.worst:
            primitives, compounds, cells, synapses = (
                held[-1].network[key] for key in ("primitives", "compounds", "cells", "synapses")
            )
            worse = min(held[-1].cases, key=lambda case: case["success_share"])
            density.append(
                f"| {curve.layout} | {primitives:,} | {score(worse)} "
                f"| {compounds / cells:,.4g} | {compounds / synapses:.2g} "
                f"| {HOPFIELD_PATTERNS_PER_CELL} | {HOPFIELD_PATTERNS_PER_CELL / (cells - 1):.2g} |"
            )
    parts = (
        "\n".join(recall),
        "The worst choice of too few members, which excites the most other primitives:",
        "\n".join(worst),
        "At the largest size at which 95% of the trials of each case succeeded, beside a Hopfield net with "
        "as many cells.\nWith few trials the true rate may be well under 95%, as the intervals show.",
        "\n".join(density),
    )
    return "\n\n".join(parts) + "\n"


def plot(results: dict[Curve, list[Point]], path: Path) -> None:
    layouts = list(dict.fromkeys(curve.layout for curve in results))
    figure = Figure(figsize=(10, 3), layout="constrained")
    panels = dict(zip(layouts, figure.subplots(1, len(layouts), sharex=True, sharey=True), strict=True))
    for curve, points in results.items():
        measured = [point for point in points if point.cases]
        lower = [min(point.cases, key=lambda case: case["success_share"]) for point in measured]
        shares = [100 * case["success_share"] for case in lower]
        errors = [
            [100 * abs(case["success_share_interval"][end] - case["success_share"]) for case in lower]
            for end in (0, 1)
        ]
        panels[curve.layout].errorbar(
            [point.size.primitives * (1.25 if curve.worst else 1) for point in measured],  # side by side
            shares,
            errors,
            fmt="s--" if curve.worst else "o-",
            markersize=4,
            capsize=2,
            elinewidth=0.8,
            label="worst members" if curve.worst else "random members",
        )
    panels["3-4"].plot(2400, 71.6, "kx", label="thesis")
    panels["3-4"].legend(loc="lower left", fontsize="small")
    for layout, panel in panels.items():
        panel.set(title=layout, xscale="log", xlabel="primitives", ylim=(-3, 103))
        panel.grid(alpha=0.3)
    panels[layouts[0]].set_ylabel("success in the worse case (%)")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/capacity", description=f"{__doc__} Run it again to resume.")
    parser.add_argument("--scale", type=float, default=1, help="multiply every count of trials")
    parser.add_argument("--runs", type=Path, default=ROOT / "runs" / "capacity", help="where to run")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "capacity.md", help="what to rewrite")
    options = parser.parse_args()
    if not 0 < options.scale <= 10000:
        parser.error("--scale must be above 0 and at most 10000")
    if not options.page.is_file() or not TABLES.search(options.page.read_text()):
        parser.error(
            f"{options.page} must have the lines <!-- measured --> and <!-- end --> around its tables"
        )
    results = {curve: list(measure(Lab(options.runs), curve, options.scale)) for curve in CURVES}
    options.page.write_text(TABLES.sub(lambda _: tables(results), options.page.read_text()))
    plot(results, options.page.parent / "images" / "capacity.png")


if __name__ == "__main__":
    main()
