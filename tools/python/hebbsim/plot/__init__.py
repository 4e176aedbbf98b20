"""Pictures of results. `hebbsim-plot` is `figure` and `save` on the command line."""

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import ResultsError
from ..results import Primitives, Results, Steps
from . import assemblies, runs, studies
from .style import COLOURS, STYLE, View, plain

__all__ = ["FORMATS", "KINDS", "figure", "save"]

FORMATS = (".png", ".svg", ".pdf")

_OVER_TIME = {
    "activity": runs.activity,
    "raster": runs.raster,
    "map": runs.ignition_map,
    "weights": runs.weights,
    "support": assemblies.support,
    "overlap": assemblies.overlap,
}
_PICTURES: dict[str, Callable[[Axes, View], None]] = {
    **_OVER_TIME,
    "ranks": runs.ranks,
    "sweep": studies.sweep,
    "cases": studies.cases,
    "fitness": studies.fitness,
}
KINDS = tuple(_PICTURES)


def _suitable_kinds(results: Results, primitives: Primitives) -> list[str]:
    if results.kind == "evolve":
        return ["fitness"]
    if results.kind == "trials":
        return ["sweep" if "sweep" in results.job["trials"] else "cases"]
    recorded = results.recorded
    suits = {
        "activity": True,
        "map": "activity" in recorded and len(results.select_primitives(primitives)) > len(COLOURS),
        "raster": "spikes" in recorded,
        "weights": "weights" in recorded,
    }
    return [kind for kind, is_suitable in suits.items() if is_suitable]


def figure(
    results: Results,
    kinds: Sequence[str] = (),
    primitives: Primitives = None,
    steps: Steps = None,
    measure: str | None = None,
    title: str | None = None,
) -> Figure:
    """A panel for each of `kinds`; by default, for what the results hold."""
    kinds = kinds or _suitable_kinds(results, primitives)
    for kind in kinds:
        if kind not in KINDS:
            raise ResultsError(f"there is no picture {kind!r}; choose from {', '.join(KINDS)}")
    view = View(results, primitives, results.select_steps(steps), measure)
    if not view.steps and any(kind in _OVER_TIME for kind in kinds):
        raise ResultsError(
            f"{results.path}: no steps to draw, since the run has done {results.steps}; "
            'choose among those, or go on with "hebbsim resume"'
        )
    if title is None:
        title = results.path.resolve().name + ("" if results.complete else " (not complete)")
    with matplotlib.rc_context(STYLE):
        drawing = Figure(figsize=(8, max(4.2, 0.4 + 2.5 * len(kinds))), layout="constrained")
        drawing.suptitle(plain(title, 80))
        for kind, axes in zip(kinds, drawing.subplots(len(kinds), squeeze=False)[:, 0], strict=True):
            _PICTURES[kind](axes, view)
    return drawing


def save(drawing: Figure, path: str | os.PathLike[str]) -> None:
    """Writes PNG, SVG or PDF, by the name's ending."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box that stands in for it says as much
        drawing.savefig(Path(path))
