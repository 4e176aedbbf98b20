"""Rewrites the tables of the manual and the README, each between <!-- measured NAME --> and <!-- end -->."""

import re
from pathlib import Path

from bench import plots, tables
from bench.figures import Figures
from bench.harness import ROOT

PAGE, README = ROOT / "docs" / "performance.md", ROOT / "README.md"
TABLES = {PAGE: tables.OF_MANUAL, README: tables.OF_README}
MARKED = re.compile(r"(<!-- measured (\w+) -->\n)(?:(?!<!-- measured ).)*?(<!-- end -->)", re.DOTALL)


def rewrite(text: str, figures: Figures, page: Path = PAGE) -> str:
    marked = [name for _, name, _ in MARKED.findall(text)]
    if odd := set(marked) ^ TABLES[page].keys():
        raise SystemExit(
            f"{page} must have <!-- measured NAME --> and <!-- end --> around each of the tables "
            f"{', '.join(TABLES[page])}; see to {', '.join(sorted(odd))}"
        )
    return MARKED.sub(lambda found: found[1] + TABLES[page][found[2]](figures) + found[3], text)


def write(figures: Figures, folder: Path) -> None:
    """The README is rewritten only with the manual. Another folder gets a copy of the manual's page."""
    (folder / PAGE.name).write_text(rewrite(PAGE.read_text(), figures))
    if folder.resolve() == PAGE.parent:
        README.write_text(rewrite(README.read_text(), figures, README))
    (folder / "images").mkdir(exist_ok=True)
    plots.peers(figures, folder / "images" / "peers.png")
    if figures.splits:
        plots.scaling(figures, folder / "images" / "scaling.png")
