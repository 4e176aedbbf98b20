"""Reads the results of hebbsim.

with hebbsim.open("runs/three") as run:
    spikes = run.spikes(primitives="C", steps=range(20, 40))
"""

import os

from .errors import NotRecordedError, ResultsError
from .results import Results
from .table import Table

__all__ = ["NotRecordedError", "Results", "ResultsError", "Table", "open"]
__version__ = "1.0.0"


def open(path: str | os.PathLike[str]) -> Results:
    """Opens the folder of a run or a study, finished or not, or its results.h5."""
    return Results(path)
