"""Markdown tables."""

from collections.abc import Iterable, Sequence

from bench.figures import Figures


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])


def listing(figures: Figures, *rows: tuple[str, str, str]) -> str:
    """Each row is a description, a part and a label."""
    cells = [(what, f"`{part}`", figures.cell(part, label)) for what, part, label in rows]
    return table(["What", "Part", "Figure"], cells)
