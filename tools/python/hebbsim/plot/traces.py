"""Pictures of what is recorded at an interval: state and weights."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..events import BLOCK_ROWS
from ..table import Array, Table
from .style import COLOURS, View, colour, legend, name_rows, say, time_axis

MOST_FRAMES = 4000
MOST_SYNAPSES = 200
MATRIX_BINS = 500


def _sample(items: Array, most: int) -> Array:
    return np.take(items, np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int))


def _extremes(steps: Array, values: Array, width: int) -> tuple[Array, Array]:
    """The least and the greatest of each `width` frames, so that no peak is lost."""
    if width == 1 or len(steps) == 0:
        return steps, values
    firsts = np.arange(0, len(steps), width)
    pairs = np.stack([np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)], axis=1)
    return np.repeat(steps[firsts], 2), pairs.reshape(-1, values.shape[1])


def _cell_label(view: View, cell: int) -> str:
    results = view.results
    primitive = int(results.populations.primitive_of(np.array(cell)))
    if primitive < len(results.names):
        is_alone = results.populations.cells_in(np.array(primitive)) == 1
        return results.label(primitive) if is_alone else f"Cell {cell} ({results.label(primitive)})"
    population = results.populations[str(results.populations.name_of(np.array(cell)))]
    return f"{population.name if results.has_populations else 'Cell'} {cell - population.cells.start}"


def state(axes: Axes, view: View) -> None:
    """A line for each of a few cells, spread evenly over those that were recorded."""
    results, field = view.results, view.field or ""
    found = list(results.state_frames(field, view.primitives, range(0)))
    recorded = np.concatenate([cells for _, cells, _, _ in found])
    shown, interval = _sample(recorded, len(COLOURS)), found[0][0].interval
    width = -(-len(view.steps) // (interval * MOST_FRAMES))
    stride = interval * max(1, BLOCK_ROWS // len(recorded))
    parts = []
    for at in range(0, len(view.steps), stride):
        frames = list(results.state_frames(field, view.primitives, view.steps[at : at + stride]))
        values = np.hstack([own[:, np.isin(cells, shown)] for _, cells, _, own in frames])
        parts.append(_extremes(frames[0][2], values, width))
    steps, values = (np.concatenate(part) for part in zip(*parts, strict=True))
    lines = [
        axes.plot(steps, own, color=shade, linewidth=0.9)[0]
        for own, shade in zip(values.T, COLOURS, strict=False)
    ]
    legend(axes, [(line, _cell_label(view, cell)) for line, cell in zip(lines, shown, strict=True)])
    sample = f", of {len(shown)} of the {len(recorded):,} cells" if len(shown) < len(recorded) else ""
    time_axis(axes, view, f"State: {field}{sample}")
    units = found[0][0].units
    axes.set_ylabel(f"{field} ({'no unit' if units == '1' else units.replace('uS', 'µS')})")


def _weight_label(view: View, quantity: str) -> str:
    unit = "in the unit of its target" if view.results.has_populations else "activity per spike"
    return f"{quantity} ({unit})"


def weights(axes: Axes, view: View) -> None:
    table = view.results.weights(view.steps)
    lines = [
        (f"{relation}.{sign}", f"{relation}, {sign}", dashes, COLOURS[index])
        for index, relation in enumerate(("within", "related", "unrelated"))
        for sign, dashes in (("excitatory", "-"), ("inhibitory", "--"))
        if not view.results.has_populations
    ]
    names = [name for name in table if name.startswith("projections.")]
    first = len(lines) // 2
    lines += [
        (name, name.partition(".")[2], "-", colour(first + i, first + len(names)))
        for i, name in enumerate(names)
    ]
    marker = "o" if table.rows == 1 else ""
    entries = [
        (axes.plot(table["step"], table[column], dashes, color=shade, marker=marker)[0], label)
        for column, label, dashes, shade in lines
        if np.isfinite(table[column]).any()
    ]
    legend(axes, entries)
    time_axis(axes, view, f"Weights by {'projection' if view.results.has_populations else 'class'}")
    axes.set_ylabel(_weight_label(view, "Mean weight"))


def _keys(block: Table) -> Array:
    return np.rec.fromarrays([block[name] for name in ("projection", "target", "source", "delay")])


def synapses(axes: Axes, view: View) -> None:
    """A line for each of a sample of the synapses, coloured by projection."""
    results = view.results
    shown, parts = None, []
    for block in results.synapse_blocks(view.primitives, view.steps):
        if shown is None and block.rows:
            shown = _sample(np.unique(_keys(block)), MOST_SYNAPSES)
        if shown is not None:
            near = block.where(np.isin(block["source"], shown["f2"]) & np.isin(block["target"], shown["f1"]))
            parts.append(near)
    axes.set_ylabel(_weight_label(view, "Weight"))
    if shown is None:
        say(axes, "No synapses")
    else:
        rows = Table({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        keys, entries = _keys(rows), {}
        projections = list(np.unique(shown["f0"]))
        for key in shown:
            own, shade = rows.where(keys == key), colour(projections.index(key["f0"]), len(projections))
            (line,) = axes.plot(
                own["step"], own["weight"], color=shade, linewidth=0.6, marker="." if own.rows == 1 else ""
            )
            entries[results.projection_label(key["f0"])] = line
        legend(axes, [(line, label) for label, line in entries.items()])
    time_axis(axes, view, f"Weights of {0 if shown is None else len(shown)} single synapses")


def matrix(axes: Axes, view: View) -> None:
    results = view.results
    chosen = results.select_primitives(view.primitives)
    width = -(-len(chosen) // MATRIX_BINS)
    means = results.weight_matrix(view.primitives, view.steps, view.edges, together=width)
    largest = np.abs(means[np.isfinite(means)]).max(initial=0) or 1
    edge = len(means) * width - 0.5
    image = axes.imshow(
        means,
        cmap="RdBu_r",
        vmin=-largest,
        vmax=largest,
        aspect="auto",
        interpolation="nearest",
        extent=(-0.5, edge, edge, -0.5),
    )
    axes.set_facecolor("0.8")
    axes.set(
        title="Mean weight between primitives; grey where no synapse is listed",
        xlabel="From primitive",
        ylabel="To primitive",
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        axis.set_major_formatter(
            lambda at, _: results.label(chosen[round(at)]) if 0 <= round(at) < len(chosen) else ""
        )
    if name_rows(axes.yaxis, results, chosen, np.arange(len(chosen))):
        name_rows(axes.xaxis, results, chosen, np.arange(len(chosen)))
        axes.tick_params("x", labelrotation=90, labelsize=min(9, 400 / len(chosen)))
    if axes.figure:
        axes.figure.colorbar(
            image, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=_weight_label(view, "Weight")
        )
