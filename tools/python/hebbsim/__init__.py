"""Runs hebbsim, and reads its results.

with hebbsim.open("runs/three") as run:
    spikes = run.spikes(primitives="C", steps=range(20, 40))
"""

import os

from .commands import run, sweep, trials
from .errors import BadInputError, NotRecordedError, ResultsError, SimulationError
from .results import Results
from .simulation import Simulation, Trace
from .table import Table

__all__ = [
    "BadInputError",
    "NotRecordedError",
    "Results",
    "ResultsError",
    "Simulation",
    "SimulationError",
    "Table",
    "Trace",
    "open",
    "run",
    "sweep",
    "trials",
]
__version__ = "1.1.0"


def open(path: str | os.PathLike[str]) -> Results:
    """Opens the folder of a run or a study, finished or not, or its results.h5."""
    return Results(path)
