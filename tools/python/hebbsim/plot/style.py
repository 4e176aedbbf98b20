"""What all the pictures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from ..results import Results
from ..snapshot import STEP_MS, Primitives
from ..table import Array

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#000000", "#F0E442")
MARKERS = "os^Dv<>P"
LEGEND_ENTRIES = 16
MOST_NAMES = 500

STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a "$" in a name is a dollar sign
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "font.size": 9,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.fonttype": "none",
}


@dataclass(frozen=True)
class View:
    """What the user chose to see."""

    results: Results
    primitives: Primitives
    steps: range
    measure: str | None
    edges: Path | None = None
    field: str | None = None


def plain(value: object, width: int = 48) -> str:
    """A label on one line, with no characters that SVG forbids."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= width else text[: width // 2] + "…" + text[1 - width // 2 :]


def colour(index: int, count: int) -> Any:
    return COLOURS[index] if count <= len(COLOURS) else matplotlib.colormaps["viridis"](0.9 * index / count)


def legend(axes: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Beside the axes. Of very many entries, it shows an even sample."""
    shown = entries[:: max(1, -(-len(entries) // LEGEND_ENTRIES))]
    box = axes.legend(
        [artist for artist, _ in shown], ["-"] * len(shown), loc="upper left", bbox_to_anchor=(1, 1)
    )
    # Set afterwards, since Matplotlib drops a label that starts with an underscore.
    for text, (_, label) in zip(box.get_texts(), shown, strict=True):
        text.set_text(plain(label))


def say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
    axes.set_yticks([])


def _mark_stimuli(axes: Axes, view: View) -> bool:
    """A bar along the top for each, but for those that last throughout."""
    stimuli = view.results.stimuli(view.steps)
    stimuli = stimuli.where(stimuli["steps"] < len(view.steps))
    if stimuli.rows:
        spans = list(zip(stimuli["step"] - 0.5, stimuli["steps"], strict=True))
        look: dict[str, Any] = {"color": "0.35", "linewidth": 0.8, "clip_on": False, "gid": "stimuli"}
        limits = axes.get_ylim()
        axes.broken_barh(spans, (1, 0.015), transform=axes.get_xaxis_transform(), **look)
        axes.set_ylim(limits)
    return stimuli.rows > 0


def time_axis(axes: Axes, view: View, title: str) -> None:
    """The data are in steps, but a job that sets its own step is labelled in ms."""
    step_ms = view.results.step_ms
    scale, unit = (1.0, f"steps of {STEP_MS} ms") if step_ms == STEP_MS else (step_ms, "ms")
    note = "; bars along the top mark stimuli" if _mark_stimuli(axes, view) else ""
    axes.set(title=title, xlabel=f"Time ({unit}){note}")
    axes.set_xlim(view.steps.start - 0.5, view.steps.stop - 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter(lambda value, _: f"{round(value * scale, 9) + 0:,.12g}")
    if axes.yaxis.get_gid() != "names":
        axes.yaxis.set_major_formatter(lambda value, _: f"{round(value, 12) + 0:,.12g}")


def name_rows(axis: Axis, results: Results, primitives: Array, places: Array) -> bool:
    """Puts the primitives' names on an axis, if any has one and they are not too many."""
    if not 0 < len(primitives) <= MOST_NAMES or np.min(primitives) >= len(results.names):
        return False
    axis.set_ticks(
        places, [plain(results.label(p), 24) for p in primitives], size=9 if len(primitives) < 16 else 6
    )
    axis.set_gid("names")
    return True
