"""Pictures of a run. Each adds up blocks of rows into bins, so its memory does not grow with the run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..events import BLOCK_ROWS
from ..table import Array, Table
from .style import COLOURS, MOST_NAMES, View, colour, legend, name_rows, plain, say, time_axis

# A little over a pixel each, so that none is lost in drawing.
STEP_BINS, ROW_BINS = 600, 220
MOST_DOTS = 100_000


@dataclass(frozen=True)
class Bins:
    """A range cut into at most `most` equal parts, of which the last may be short."""

    span: range
    most: int

    @property
    def width(self) -> int:
        return -(-len(self.span) // self.most)

    @property
    def firsts(self) -> Array:
        return np.arange(self.span.start, self.span.stop, self.width)

    @property
    def sizes(self) -> Array:
        return np.diff(self.firsts, append=self.span.stop)

    @property
    def limits(self) -> tuple[float, float]:
        return self.span.start - 0.5, float(self.firsts[-1]) + self.width - 0.5

    def of(self, values: Array) -> Array:
        return (values - self.span.start) // self.width


def _add_up(rows: Bins, steps: Bins, blocks: Iterable[tuple[Array, Array, Array | None]]) -> Array:
    """Blocks of (row, step, amount), as the mean amount for one row on one step in each bin."""
    sizes = np.outer(rows.sizes, steps.sizes)
    sums = np.zeros(sizes.size)
    for row, step, amount in blocks:
        sums += np.bincount(rows.of(row) * sizes.shape[1] + steps.of(step), amount, sizes.size)
    means: Array = sums.reshape(sizes.shape) / sizes
    return means


def _extent(blocks: Iterable[Table]) -> tuple[range, int]:
    """From the first primitive in any block to the last, and the number of rows."""
    found = [(b["primitive"].min(), b["primitive"].max(), b.rows) for b in blocks if b.rows]
    firsts, lasts, rows = zip(*found, strict=True) if found else ((0,), (-1,), ())
    return range(min(firsts), max(lasts) + 1), sum(rows)


def activity(axes: Axes, view: View) -> None:
    """A line for each of a few primitives, or one for many."""
    results, steps = view.results, Bins(view.steps, STEP_BINS)
    chosen = results.select_primitives(view.primitives)
    has_few = len(chosen) <= len(COLOURS) and "activity" in results.recorded
    blocks: Iterable[tuple[Array, Array, Array]]
    if has_few or view.primitives is not None:
        blocks = (
            (np.searchsorted(chosen, block["primitive"]) * has_few, block["step"], block["count"])
            for block in results.activity_blocks(view.primitives, view.steps)
        )
    else:
        parts = (
            results.totals(view.steps[at : at + BLOCK_ROWS]) for at in range(0, len(view.steps), BLOCK_ROWS)
        )
        blocks = ((np.zeros_like(part["step"]), part["step"], part["spikes"]) for part in parts)
    lines = _add_up(Bins(range(len(chosen) if has_few else 1), len(COLOURS)), steps, blocks)
    middles, marker = steps.firsts + (steps.sizes - 1) / 2, "o" if len(view.steps) <= 30 else ""
    drawn = [
        axes.plot(middles, line, color=COLOURS[i], linewidth=1.2, marker=marker, markersize=3)[0]
        for i, line in enumerate(lines)
    ]
    if has_few:
        labels = [results.label(p) if p < len(results.names) else f"Primitive {p}" for p in chosen]
        legend(axes, list(zip(drawn, labels, strict=True)))
    whole = "the network" if len(chosen) == results.primitives else f"{len(chosen):,} primitives together"
    title = f"Activity of {'each primitive' if has_few else whole}"
    time_axis(axes, view, title + (f", as means over {steps.width:,} steps" if steps.width > 1 else ""))
    axes.set_ylabel("Firing (spikes per step)")
    axes.set_ylim(0, max(1, 1.05 * lines.max()))


def rates(axes: Axes, view: View) -> None:
    """A line for each population that has a chosen primitive, in windows of a millisecond or more."""
    results = view.results
    width = max(Bins(view.steps, STEP_BINS).width, round(1 / results.step_ms))
    table = results.rates(view.steps, width)
    firsts = results.populations.first_cell(results.select_primitives(view.primitives))
    names, entries = set(results.populations.name_of(firsts)), []
    for index, name in enumerate(results.populations):
        own = table.where(table["population"] == name)
        middles = own["step"] + (np.diff(own["step"], append=view.steps.stop) - 1) / 2
        if name in names:
            shade, marker = colour(index, len(results.populations)), "o" if own.rows == 1 else ""
            entries.append(
                (axes.plot(middles, own["rate_hz"], color=shade, linewidth=1.2, marker=marker)[0], name)
            )
    legend(axes, entries)
    time_axis(axes, view, f"Rate of each population, in windows of {width * results.step_ms:g} ms")
    axes.set_ylabel("Mean rate (Hz)")
    axes.set_ylim(bottom=0)


def _show(axes: Axes, rows: Bins, steps: Bins, shares: Array) -> None:
    """Bins in which nothing happened stay white, so that the faintest of the others can be seen."""
    image = axes.imshow(
        np.where(shares > 0, 100 * shares, np.nan),
        cmap="viridis_r",
        vmin=0,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(*steps.limits, *rows.limits),
    )
    _row_axis(axes, rows.span)
    if axes.figure:
        axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="Cells firing (%)")


def _row_axis(axes: Axes, rows: range) -> None:
    margin = len(rows) / 100  # keeps the first row clear of the axis
    axes.set_ylim(rows.start - 0.5 - margin, rows.stop - 0.5 + margin)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _chosen_among(view: View, primitives: range) -> Array:
    chosen = view.results.select_primitives(view.primitives)
    return chosen[(chosen >= primitives.start) & (chosen < primitives.stop)]


def _bands(view: View, fired: range) -> list[tuple[str, range, Any]]:
    """The label, cells and colour of each part of a raster: populations, or else a few primitives."""
    results = view.results
    populations, chosen = results.populations, results.select_primitives(view.primitives)
    if results.has_populations:
        return [
            (each.name, each.cells, colour(i, len(populations)))
            for i, each in enumerate(populations.values())
        ]
    if len(chosen) > len(COLOURS):
        return [("", populations.cells_of(fired), COLOURS[0])]
    return [
        (results.label(p), populations.cells_of(range(p, p + 1)), shade)
        for p, shade in zip(chosen, COLOURS, strict=False)
    ]


def _dots(axes: Axes, view: View, fired: range) -> None:
    spikes, shown = view.results.spikes(view.primitives, view.steps), view.results.populations.cells_of(fired)
    size = 3 if len(shown) <= MOST_NAMES and view.results.cells_per_primitive == 1 else 1.3
    look: dict[str, Any] = {"markersize": size, "markeredgewidth": 0, "rasterized": True}
    _row_axis(axes, shown)
    for label, cells, shade in _bands(view, fired):
        own = spikes.where((spikes["cell"] >= cells.start) & (spikes["cell"] < cells.stop))
        axes.plot(own["step"], own["cell"], "s", color=shade, **look)
        if own.rows and label:
            middle = (max(cells.start, shown.start) + min(cells.stop, shown.stop)) / 2
            axes.text(1.02, middle, plain(label), va="center", transform=axes.get_yaxis_transform())


def _mark_populations(axes: Axes, view: View, shown: range) -> None:
    """On a density, which has no colours to tell them by."""
    for name, population in view.results.populations.items():
        first = max(population.cells.start, shown.start)
        if first < min(population.cells.stop, shown.stop):
            axes.axhline(first - 0.5, color="black", linewidth=0.6)
            axes.text(
                0.005,
                first,
                plain(name),
                va="bottom",
                backgroundcolor="white",
                transform=axes.get_yaxis_transform(),
            )


def raster(axes: Axes, view: View) -> None:
    """A dot for each spike; or, where they would merge, their density."""
    results, populations = view.results, view.results.populations
    fired, count = _extent(results.spike_blocks(view.primitives, view.steps))
    axes.set_ylabel("Cell (id)")
    if not fired:
        say(axes, "No spikes")
    elif count <= MOST_DOTS:
        _dots(axes, view, fired)
    else:
        cells, steps = Bins(populations.cells_of(fired), ROW_BINS), Bins(view.steps, STEP_BINS)
        blocks = ((b["cell"], b["step"], None) for b in results.spike_blocks(view.primitives, view.steps))
        _show(axes, cells, steps, _add_up(cells, steps, blocks))
        if results.has_populations:
            _mark_populations(axes, view, cells.span)
    named = _chosen_among(view, fired)
    middles = populations.first_cell(named) + (populations.cells_in(named) - 1) / 2
    if not axes.texts and name_rows(axes.yaxis, results, named, middles):
        axes.set_ylabel("Cells, by primitive")
    time_axis(axes, view, "Spikes")


def ignition_map(axes: Axes, view: View) -> None:
    """Shows just the stretch of primitives in which any ignited: that may be three in a million."""
    results, threshold = view.results, view.results.ignition_threshold

    def ignited() -> Iterable[Table]:
        blocks = results.activity_blocks(view.primitives, view.steps)
        return (
            block.where(block["count"] >= results.ignition_thresholds(block["primitive"])) for block in blocks
        )

    span, _ = _extent(ignited())
    title = f"Ignition: {threshold} or more cells firing"
    axes.set_ylabel("Primitive (number)")
    if not span:
        say(axes, "No primitive ignited")
    else:
        rows, steps = (
            Bins(span, MOST_NAMES if results.names and len(span) <= MOST_NAMES else ROW_BINS),
            Bins(view.steps, STEP_BINS),
        )
        shares = (
            (b["primitive"], b["step"], b["count"] / results.populations.cells_in(b["primitive"]))
            for b in ignited()
        )
        _show(axes, rows, steps, _add_up(rows, steps, shares))
        if name_rows(axes.yaxis, results, _chosen_among(view, span), _chosen_among(view, span)):
            axes.set_ylabel("Primitive")
        if len(span) < results.primitives and view.primitives is None:
            title += f"; none outside primitives {span.start:,} to {span[-1]:,} of {results.primitives:,}"
    time_axis(axes, view, title)


def ranks(axes: Axes, view: View) -> None:
    table = view.results.rank_seconds()
    count = len(table.pop("rank"))
    edges, below, entries = np.arange(count + 1) - 0.5, np.zeros(count), []
    for (name, seconds), shade in zip(table.items(), COLOURS, strict=False):
        entries.append((axes.stairs(below + seconds, edges, baseline=below, fill=True, color=shade), name))
        below = below + seconds
    for edge in edges[1:-1] if count <= 64 else ():
        axes.axvline(edge, color="white", linewidth=2)
    legend(axes, entries[::-1])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(title="Time on each rank", xlabel="Rank (number)", ylabel="Wall time (s)")
