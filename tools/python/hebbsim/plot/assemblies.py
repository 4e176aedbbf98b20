"""Pictures of which cells fire: how many ever have, and how many two steps share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..errors import ResultsError
from ..snapshot import Primitives
from ..table import Array
from .style import View, colour, legend, time_axis

MOST_STEPS = 500  # of an overlap, which has a pixel for each pair
CELLS_AT_ONCE = 10_000


def _newcomers(view: View, primitives: Primitives) -> Array:
    """On each step, the cells that fire for the first time since the view began."""
    seen, counts = np.zeros(0, np.int64), np.zeros(len(view.steps), np.int64)
    for block in view.results.spike_blocks(primitives, view.steps):
        cells, firsts = np.unique(block["cell"], return_index=True)
        steps = block["step"][firsts[~np.isin(cells, seen)]]
        counts += np.bincount(steps - view.steps.start, minlength=len(counts))
        seen = np.union1d(seen, cells)
    return counts


def support(axes: Axes, view: View) -> None:
    """A line for each item that was chosen, or else for each population."""
    chosen = view.primitives
    if chosen is None:
        chosen = [each["name"] for each in view.results.job["network"].get("populations", [])] or "all"
    items = [chosen] if isinstance(chosen, int | str) else list(chosen)
    lines = [
        axes.plot(view.steps, np.cumsum(_newcomers(view, item)), color=colour(i, len(items)))[0]
        for i, item in enumerate(items)
    ]
    legend(axes, list(zip(lines, map(str, items), strict=True)))
    time_axis(axes, view, "Support")
    axes.set_ylabel("Cells that have fired so far")
    axes.set_ylim(bottom=0)


def overlap(axes: Axes, view: View) -> None:
    """An assembly that lasts is a square on the diagonal, and one that returns is also a square off it."""
    steps = view.steps
    if len(steps) > MOST_STEPS:
        raise ResultsError(
            f"{view.results.path}: an overlap shows at most {MOST_STEPS} steps; choose some with --steps A-B"
        )
    spikes = view.results.spikes(view.primitives, steps)
    cells, numbers = np.unique(spikes["cell"], return_inverse=True)
    shared = np.zeros((len(steps), len(steps)))
    for first in range(0, len(cells), CELLS_AT_ONCE):
        are_in = (numbers >= first) & (numbers < first + CELLS_AT_ONCE)
        fired = np.zeros((len(steps), CELLS_AT_ONCE), np.float32)
        fired[spikes["step"][are_in] - steps.start, numbers[are_in] - first] = 1
        shared += fired @ fired.T
    limits = (steps.start - 0.5, steps.stop - 0.5)
    image = axes.imshow(shared, vmin=0, origin="lower", aspect="auto", extent=(*limits, *limits))
    time_axis(axes, view, "Overlap")
    axes.set_ylabel("The other step")
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if axes.figure:
        axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="Cells that fire on both")
