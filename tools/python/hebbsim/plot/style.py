"""What all the pictures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..results import Primitives, Results

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#000000", "#F0E442")
MARKERS = "os^Dv<>P"
LEGEND_ENTRIES = 16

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
