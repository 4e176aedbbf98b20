"""Rewrites the tables of docs/performance.md, each between <!-- measured NAME --> and <!-- end -->."""

import re
from pathlib import Path

from bench import plots
from bench.figures import Figures
from bench.harness import ROOT
from bench.tables import TABLES

PAGE = ROOT / "docs" / "performance.md"
MARKED = re.compile(r"(<!-- measured (\w+) -->\n)(?:(?!<!-- measured ).)*?(<!-- end -->)", re.DOTALL)


def rewrite(text: str, figures: Figures) -> str:
    marked = [name for _, name, _ in MARKED.findall(text)]
    if odd := set(marked) ^ TABLES.keys():
        raise SystemExit(
            f"{PAGE} must have <!-- measured NAME --> and <!-- end --> around each of the tables "
            f"{', '.join(TABLES)}; see to {', '.join(sorted(odd))}"
        )
    return MARKED.sub(lambda found: found[1] + TABLES[found[2]](figures) + found[3], text)


def write(figures: Figures, folder: Path) -> None:
    (folder / PAGE.name).write_text(rewrite(PAGE.read_text(), figures))
    (folder / "images").mkdir(exist_ok=True)
    plots.peers(figures, folder / "images" / "peers.png")
    if figures.splits:
        plots.scaling(figures, folder / "images" / "scaling.png")
