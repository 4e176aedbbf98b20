"""Whole jobs, as the program's commands do them. The arguments are those of a Simulation."""

import csv
import ctypes
import pathlib
from collections.abc import Mapping
from typing import Any

from . import library
from .job_text import keys_text, settings_text
from .library import encode
from .results import Results
from .simulation import Job, Path, Settings


def work(
    command: bytes, job: Job, output: Path, settings: Settings, resume: bool, force: bool, comm: Any
) -> None:
    request = library.Request(
        command,
        settings=library.text_list(settings_text(settings)),
        folder=encode(output, "output"),
        resumes=bool(resume),
        replaces=bool(force),
    )
    if isinstance(job, Mapping):
        request.text = encode(keys_text(job, "\n"), "the job")
    else:
        request.path = encode(job, "the job")
    library.check(library.load().hebb_work(library.communicator(comm), ctypes.byref(request)))


def run(
    job: Job,
    output: Path,
    settings: Settings = None,
    *,
    resume: bool = False,
    force: bool = False,
    comm: Any = None,
) -> Results:
    """As `hebbsim run`. Ctrl-C stops it with a checkpoint, and raises SimulationError."""
    work(b"run", job, output, settings, resume, force, comm)
    return Results(output)


def trials(
    job: Job,
    output: Path,
    settings: Settings = None,
    *,
    resume: bool = False,
    force: bool = False,
    comm: Any = None,
) -> Results:
    """As `hebbsim trials`."""
    work(b"trials", job, output, settings, resume, force, comm)
    return Results(output)


def sweep(
    job: Job,
    output: Path,
    settings: Settings = None,
    *,
    resume: bool = False,
    force: bool = False,
    comm: Any = None,
) -> list[pathlib.Path]:
    """As `hebbsim sweep`. Gives the folder of each point, for `hebbsim.open`."""
    work(b"sweep", job, output, settings, resume, force, comm)
    with pathlib.Path(output, "sweep.csv").open(newline="", encoding="utf-8") as table:
        return [pathlib.Path(output, row["point"]) for row in csv.DictReader(table)]
