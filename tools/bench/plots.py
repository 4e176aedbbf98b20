"""The pictures of docs/performance.md, and that of a user's cluster."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench import projection
from bench.figures import Figures
from bench.model import Compute, Fabric, Split, step_seconds
from bench.race import IN_AVX2, OVER, OVERALL
from bench.tables.races import RACES, sides

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7")
DPI = 110


@dataclass(frozen=True)
class Overlay:
    kind: str
    compute: Compute
    splits: Sequence[Split]
    measured: Sequence[float]  # the seconds of a step, for the first so many splits


def median_and_range(values: Sequence[float]) -> tuple[float, list[list[float]]]:
    """As errorbar wants them."""
    middle = statistics.median(values)
    return middle, [[middle - min(values)], [max(values) - middle]]


def peers(figures: Figures, path: Path) -> None:
    """Our lead over each peer of each race."""
    kinds = ("Brian2", "Brian2" + IN_AVX2, "NEST", "Row loop", "SciPy")
    figure = Figure(figsize=(10, 1.2 + 0.32 * len(RACES)), layout="constrained")
    for index, (quantity, title) in enumerate(((OVER, "The steps"), (OVERALL, "Start to finish"))):
        panel = figure.add_subplot(
            1, 2, index + 1, title=title, xscale="log", xlabel="hebbsim's speed over the peer's"
        )
        for row, part in enumerate(RACES):
            for peer in sides(figures, part, quantity):
                kind = kinds.index(peer.replace(", rescaled", ""))
                middle, errors = median_and_range(figures.series(part, f"{peer}: {quantity}"))
                panel.errorbar(
                    middle, row + 0.12 * (kind - 2), xerr=errors, fmt="o", markersize=4, color=COLOURS[kind]
                )
        panel.axvline(1, color="0.4", linewidth=0.8)
        panel.set_yticks(range(len(RACES)), [title if index == 0 else "" for title in RACES.values()])
        panel.set_ylim(len(RACES) - 0.5, -0.5)
        panel.grid(alpha=0.3)
    for name, colour in zip(kinds, COLOURS, strict=True):
        panel.plot([], [], "o", color=colour, label=name)
    panel.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, dpi=DPI)


def draw_projection(
    panel: Axes, compute: Compute, fabric: Fabric, splits: Sequence[Split], label: str, colour: str
) -> None:
    seconds = [step_seconds(compute, fabric, split) for split in splits]
    panel.loglog([split.ranks for split in splits], seconds, "--", color=colour, label=label)


def finish_projection(panel: Axes, title: str) -> None:
    panel.set(title=title, xlabel="ranks", ylabel="seconds a step")
    panel.set_xticks(projection.RANKS[1::2], [f"{ranks:,}" for ranks in projection.RANKS[1::2]])
    panel.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    panel.legend(fontsize="small")
    panel.grid(alpha=0.3)


def draw_check(panel: Axes, figures: Figures) -> None:
    for index, (where, colour) in enumerate(zip(projection.PLACES, COLOURS, strict=False)):
        for primitives in projection.CHECKED:
            label = f"{projection.run_label(primitives, where)}: {projection.OVER_MODEL}"
            if values := figures.series(projection.PART, label):
                side_by_side = primitives * 1.2**index
                panel.errorbar(side_by_side, *median_and_range(values), fmt="o", color=colour)
        panel.plot([], [], "o", color=colour, label=where)
    panel.axhline(1, color="0.4", linewidth=0.8)
    panel.set(title="Measured here", xscale="log", xlabel="primitives", ylabel="time over the model's")
    panel.set_ylim(bottom=0)
    panel.legend(fontsize="small")
    panel.grid(alpha=0.3)


def scaling(figures: Figures, path: Path) -> None:
    figure, compute = Figure(figsize=(11, 3.4), layout="constrained"), projection.saved_compute(figures)
    draw_check(figure.add_subplot(1, 3, 1), figures)
    for index, kind in enumerate(("Strong", "Weak")):
        panel = figure.add_subplot(1, 3, index + 2)
        curves = {
            name: each for name, each in projection.saved_curves(figures).items() if name.startswith(kind)
        }
        for (name, splits), colour in zip(curves.items(), COLOURS[2:], strict=False):
            draw_projection(panel, compute, Fabric(), splits, name.removeprefix(f"{kind}, "), colour)
        finish_projection(panel, f"Projected: {kind.lower()} scaling")
    figure.savefig(path, dpi=DPI)


def cluster(overlays: Sequence[Overlay], fabric: Fabric, path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for index, each in enumerate(overlays):
        panel = figure.add_subplot(1, len(overlays), index + 1)
        draw_projection(panel, each.compute, fabric, each.splits, "projected", COLOURS[0])
        ranks = [split.ranks for split in each.splits[: len(each.measured)]]
        panel.plot(ranks, each.measured, "o", color=COLOURS[1], label="measured")
        finish_projection(panel, f"{each.kind.capitalize()} scaling")
    figure.savefig(path, dpi=DPI)
