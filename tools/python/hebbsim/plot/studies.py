"""Pictures of a study. They know no study by name: a measure is any numeric column of its cases."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..errors import NotRecordedError
from ..table import Array, Table
from .style import MARKERS, View, colour, legend, plain

REJECTED = -1e9  # a fitness this low marks a candidate as rejected, and is on no scale


def _cases(view: View) -> Table:
    table = view.results.cases()
    if table.rows == 0 or not table["trials"].any():
        raise NotRecordedError(f'{view.results.path}: no trials are done yet; wait, or use "hebbsim resume"')
    return table.where(table["trials"] > 0)


def _choose_measure(view: View, table: Table) -> str:
    """The user's; or else the first that has an interval, or the first of any kind."""
    bounds = {f"{name}_{end}" for name in table for end in ("low", "high")}
    measures = [
        name
        for name, column in table.items()
        if column.dtype != object
        and name not in {"trials", "search", *bounds}
        and not name.startswith("point.")
    ]
    if not measures or view.measure not in (None, *measures):
        raise NotRecordedError(
            f"{view.results.path}: no measure {view.measure!r}; choose from {', '.join(measures) or 'trials'}"
        )
    return view.measure or min(measures, key=lambda m: (np.isnan(table[m]).all(), f"{m}_low" not in table))


def _estimates(table: Table, measure: str) -> tuple[Array, Array]:
    """The values, and how far their intervals reach below and above."""
    values = table[measure].astype(float)
    low, high = (table.get(f"{measure}_{end}", values) for end in ("low", "high"))
    scale = 100 if measure.endswith("_share") else 1
    return scale * values, scale * np.maximum(0, np.stack([values - low, high - values]))


def _label(measure: str) -> str:
    words = measure.replace("_", " ").capitalize()
    for ending, unit in (("share", "%"), ("step", "steps of 10 ms"), ("spikes", "spikes"), ("bits", "bits")):
        if measure.endswith(ending):
            return f"{words} ({unit})"
    return words


def _title(table: Table, measure: str) -> str:
    least, most = table["trials"].min(), table["trials"].max()
    count = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    return f"{count} trials for each point" + (", with 95% intervals" if f"{measure}_low" in table else "")


def _short(key: str) -> str:
    return ".".join(key.split(".")[1:][-2:])


def sweep(axes: Axes, view: View) -> None:
    """Along the key that has the most values, with a line for each case and each value of the other keys."""
    table = _cases(view)
    given = view.results.job["trials"].get("sweep")
    if not given:
        raise NotRecordedError(f"{view.results.path}: this study has no sweep; use --kind cases")
    measure = _choose_measure(view, table)
    # Keys that vary together make one axis.
    together = [[axis["key"]] if isinstance(axis["key"], str) else axis["key"] for axis in given]
    along = max(together, key=lambda keys: len(set(map(str, table[f"point.{keys[0]}"]))))
    others = [f"point.{key}" for keys in together if keys is not along for key in keys]
    x = table[f"point.{along[0]}"]
    points = [", ".join(plain(table[f"point.{key}"][row]) for key in along) for row in range(table.rows)]
    if x.dtype.kind not in "if" or len(set(x)) < len(set(points)):
        ticks = list(dict.fromkeys(points))
        x = np.array([ticks.index(point) for point in points])
        axes.set_xticks(range(len(ticks)), ticks)
    elif x.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))

    series: dict[str, list[int]] = {}
    for row in np.argsort(x, kind="stable"):
        parts = [table["name"][row]] if len(set(table["name"])) > 1 or not others else []
        parts += [f"{_short(key)} {plain(table[key][row])}" for key in others]
        series.setdefault(", ".join(parts), []).append(row)
    values, errors = _estimates(table, measure)
    entries = []
    for index, (label, rows) in enumerate(series.items()):
        look: dict[str, Any] = {"color": colour(index, len(series)), "marker": MARKERS[index % len(MARKERS)]}
        bars = axes.errorbar(x[rows], values[rows], errors[:, rows], markersize=4, capsize=2, lw=1.2, **look)
        entries.append((bars.lines[0], label))
    legend(axes, entries)
    axes.set(title=_title(table, measure), xlabel=plain(", ".join(along), 90), ylabel=_label(measure))


def cases(axes: Axes, view: View) -> None:
    table = _cases(view)
    measure = _choose_measure(view, table)
    values, errors = _estimates(table, measure)
    keys = [key for key in table if key.startswith("point.") or key == "search"]
    labels = [
        ", ".join([plain(name), *(f"{_short(key) or key} {plain(table[key][row])}" for key in keys)])
        for row, name in enumerate(table["name"])
    ]
    axes.errorbar(values, range(table.rows), xerr=errors, fmt="o", color=colour(0, 1), capsize=3)
    stride = -(-table.rows // 30)
    axes.set_yticks(range(0, table.rows, stride), [plain(label, 60) for label in labels[::stride]])
    axes.set(
        title=_title(table, measure), xlabel=_label(measure), ylabel="Case", ylim=(table.rows - 0.5, -0.5)
    )
    if measure.endswith("_share"):
        axes.set_xlim(-2, 102)
    axes.grid(axis="x", alpha=0.3)


def fitness(axes: Axes, view: View) -> None:
    table = view.results.candidates()
    if table.rows == 0:
        raise NotRecordedError(
            f'{view.results.path}: no candidate is scored yet; wait, or use "hebbsim resume"'
        )
    searches, entries = np.unique(table["search"]), []
    kept = table.where(table["fitness"] > REJECTED)
    for search in searches:
        own = kept.where(kept["search"] == search)
        generations, firsts = np.unique(own["generation"], return_index=True)
        scores = np.split(own["fitness"], firsts)[1:]
        shade, name = colour(search, len(searches)), f"Search {search}: " if len(searches) > 1 else ""
        for label, pick, look in (("best", np.max, "o-"), ("median", np.median, ":")):
            (line,) = axes.plot(generations, [pick(part) for part in scores], look, color=shade, markersize=3)
            entries.append((line, (name + label).capitalize()))
    legend(axes, entries)
    left_out = f", less {table.rows - kept.rows:,} that were rejected" if kept.rows < table.rows else ""
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(
        title=f"{table.rows:,} candidates{left_out}",
        xlabel="Generation (number)",
        ylabel="Fitness (higher is better)",
    )
