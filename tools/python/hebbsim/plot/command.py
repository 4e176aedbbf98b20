"""hebbsim-plot."""

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..errors import ResultsError
from ..results import Results
from . import FORMATS, KINDS, figure, save

FAILED, BAD_INPUT = 1, 2


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f'{message}; "{self.prog} --help" lists the options\n')


def step_range(text: str) -> range:
    ends = re.fullmatch(r"([0-9]+)(?:-([0-9]+))?", text)
    if not ends or int(ends[1]) > int(ends[2] or ends[1]):
        raise argparse.ArgumentTypeError("give the first and the last, such as 10-50")
    return range(int(ends[1]), int(ends[2] or ends[1]) + 1)


def picture_path(text: str) -> Path:
    if Path(text).suffix.lower() not in FORMATS:
        raise argparse.ArgumentTypeError(f"end the name with one of {', '.join(FORMATS)}")
    return Path(text)


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = Parser(prog="hebbsim-plot", description="Draws what the folder of a run or a study holds.")
    add = parser.add_argument
    add("folder", metavar="DIR", help="the folder that followed -o, or its results.h5")
    add("-o", "--output", metavar="FILE", type=picture_path, required=True, help="a .png, .svg or .pdf")
    add("--kind", choices=KINDS, action="append", default=[], help="the picture to draw; may be repeated")
    add("--primitives", metavar="LIST", help="just these: numbers, names and ranges, such as 0-9,20")
    add("--steps", metavar="A-B", type=step_range, help="just the steps from A to B")
    add("--field", metavar="NAME", action="append", default=[], help="for state, just this; may be repeated")
    add("--edges", metavar="FILE", help='for the matrix, a file from "hebbsim export"')
    add("--measure", metavar="COLUMN", help='for a study, the column of "hebbsim report --csv" to draw')
    add("--title", help="in place of the folder's name")
    add("--version", action="version", version=f"hebbsim-plot {__version__}")
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(arguments)
    try:
        with Results(options.folder) as results:
            primitives = options.primitives
            if primitives is not None and primitives not in (*results.names, *results.populations):
                primitives = primitives.split(",")
            drawing = figure(
                results,
                options.kind,
                primitives,
                options.steps,
                options.measure,
                options.title,
                options.field,
                options.edges,
            )
    except ResultsError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    try:
        options.output.parent.mkdir(parents=True, exist_ok=True)
        save(drawing, options.output)
    except OSError as error:
        print(f"{options.output}: cannot write: {error.strerror}; choose another place", file=sys.stderr)
        return FAILED
    return 0
