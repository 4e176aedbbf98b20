"""What a notebook shows of results."""

from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .results import Results

MOST_POPULATIONS = 12


def _rows(results: "Results") -> list[tuple[str, str]]:
    rows = [("network", f"{results.populations.cells:,} cells in {results.primitives:,} primitives")]
    if results.kind == "run":
        rows.append(("steps", f"{results.steps:,} of {results.step_ms:g} ms"))
        rates = results.rates()
        for name, rate in zip(rates["population"][:MOST_POPULATIONS], rates["rate_hz"], strict=False):
            rows.append((name, f"{len(results.populations[name].cells):,} cells at {rate:.4g} Hz"))
        if rates.rows > MOST_POPULATIONS:
            rows.append(("…", f"{rates.rows - MOST_POPULATIONS:,} more populations"))
    return [*rows, ("recorded", ", ".join(results.recorded)), ("digest", results.digest)]


def summarise(results: "Results") -> str:
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in _rows(results)
    )
    return f"<table><caption>{escape(repr(results)[1:-1])}</caption>{rows}</table>"
