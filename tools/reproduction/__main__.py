import argparse
import importlib
import re
from pathlib import Path

from reproduction import ROOT, Lab


def with_section(page: str, title: str, body: str) -> str:
    """The page with one "## title" section replaced or added."""
    section = f"## {title}\n\n{body.strip()}\n\n"
    pattern = re.compile(rf"^## {re.escape(title)}\n.*?(?=^## |\Z)", re.MULTILINE | re.DOTALL)
    changed = pattern.sub(lambda _: section, page) if pattern.search(page) else f"{page}\n{section}"
    return changed.strip() + "\n"


def main() -> None:
    papers = sorted(path.stem.removeprefix("paper_") for path in Path(__file__).parent.glob("paper_*.py"))
    parser = argparse.ArgumentParser(prog="tools/reproduce", description="Repeat the published experiments.")
    parser.add_argument(
        "papers", nargs="*", metavar="PAPER", help=f"some of {', '.join(papers)}; default all"
    )
    parser.add_argument("--runs", type=Path, default=ROOT / "runs" / "reproduction", help="where to run")
    parser.add_argument(
        "--page", type=Path, default=ROOT / "docs" / "reproduction.md", help="what to rewrite"
    )
    options = parser.parse_args()
    if unknown := set(options.papers) - set(papers):
        parser.error(f"unknown paper {unknown.pop()}; choose from {', '.join(papers)}")
    for name in options.papers or papers:
        paper = importlib.import_module(f"reproduction.paper_{name}")
        body = paper.section(Lab(options.runs / name))
        page = options.page.read_text() if options.page.exists() else ""
        options.page.write_text(with_section(page, paper.TITLE, body))


main()
