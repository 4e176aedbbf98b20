"""Pictures of results. `hebbsim-plot` is `figure` and `save` on the command line."""

import dataclasses
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import ResultsError
from ..results import Results
from ..snapshot import Primitives, Steps
from . import assemblies, fonts, runs, studies, traces
from .style import COLOURS, STYLE, View, plain

__all__ = ["FORMATS", "KINDS", "figure", "save"]

FORMATS = (".png", ".svg", ".pdf")
PANEL_INCHES, NAME_INCHES = 2.5, 0.095

_OVER_TIME = {
    "activity": runs.activity,
    "raster": runs.raster,
    "map": runs.ignition_map,
    "rates": runs.rates,
    "state": traces.state,
    "weights": traces.weights,
    "synapses": traces.synapses,
    "support": assemblies.support,
    "overlap": assemblies.overlap,
}
_PICTURES: dict[str, Callable[[Axes, View], None]] = {
    **_OVER_TIME,
    "matrix": traces.matrix,
    "ranks": runs.ranks,
    "sweep": studies.sweep,
    "cases": studies.cases,
    "fitness": studies.fitness,
}
KINDS = tuple(_PICTURES)


def _fields(results: Results, primitives: Primitives) -> list[str]:
    """Those that were recorded for any of the chosen primitives."""
    return list(
        dict.fromkeys(report.field for report, *_ in results.state_frames(None, primitives, range(0)))
    )


def _fit_names(drawing: Figure, panels: Sequence[Axes]) -> None:
    """Makes each panel tall enough for the names beside it."""
    heights = [
        max(PANEL_INCHES, NAME_INCHES * len(axes.get_yticks()) * (axes.yaxis.get_gid() == "names"))
        for axes in panels
    ]
    grid = panels[0].get_gridspec()
    if grid:
        grid.set_height_ratios(heights)
    drawing.set_figheight(max(4.2, 0.4 + sum(heights)))


def _suitable_kinds(results: Results, primitives: Primitives) -> list[str]:
    if results.kind == "evolve":
        return ["fitness"]
    if results.kind == "trials":
        return ["sweep" if "sweep" in results.job["trials"] else "cases"]
    recorded = results.recorded
    suits = {
        "rates": results.has_populations,
        "activity": not results.has_populations,
        "map": "activity" in recorded
        and not results.has_populations
        and len(results.select_primitives(primitives)) > len(COLOURS),
        "raster": "spikes" in recorded,
        "state": "state" in recorded and bool(_fields(results, primitives)),
        "weights": "weights" in recorded,
        "synapses": "synapses" in recorded,
    }
    return [kind for kind, is_suitable in suits.items() if is_suitable]


def figure(
    results: Results,
    kinds: Sequence[str] = (),
    primitives: Primitives = None,
    steps: Steps = None,
    measure: str | None = None,
    title: str | None = None,
    fields: Sequence[str] = (),
    edges: str | os.PathLike[str] | None = None,
) -> Figure:
    """A panel for each of `kinds`; by default, for what the results hold. "state" has one for each field."""
    kinds = kinds or _suitable_kinds(results, primitives)
    for kind in kinds:
        if kind not in KINDS:
            raise ResultsError(f"there is no picture {kind!r}; choose from {', '.join(KINDS)}")
    view = View(
        results, primitives, results.select_steps(steps), measure, None if edges is None else Path(edges)
    )
    if not view.steps and any(kind in _OVER_TIME for kind in kinds):
        raise ResultsError(
            f"{results.path}: no steps to draw, since the run has done {results.steps}; "
            'choose among those, or go on with "hebbsim resume"'
        )
    if title is None:
        title = results.path.resolve().name + ("" if results.complete else " (not complete)")
    if "state" in kinds:
        fields = fields or _fields(results, primitives) or list(results.fields)
    panels = [(kind, field) for kind in kinds for field in (fields if kind == "state" else [""])]
    with matplotlib.rc_context(STYLE):
        drawing = Figure(figsize=(8, 4.2), layout="constrained")
        drawing.suptitle(plain(title, 80))
        column = list(drawing.subplots(len(panels), squeeze=False)[:, 0])
        for (kind, field), axes in zip(panels, column, strict=True):
            _PICTURES[kind](axes, dataclasses.replace(view, field=field))
        _fit_names(drawing, column)
        fonts.cover(drawing)
    return drawing


def save(drawing: Figure, path: str | os.PathLike[str]) -> None:
    """Writes PNG, SVG or PDF, by the name's ending."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box that stands in for it says as much
        drawing.savefig(Path(path))
