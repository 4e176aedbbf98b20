"""The checkout's Python package, and other programs, as a user would run them."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

from launch import JOBS, PROGRAM, QUIET_MPI, ROOT, finish

PACKAGE = ROOT / "tools" / "python"
THREE = JOBS / "first" / "three.cfg"
SWEEP = JOBS / "first" / "sweep.cfg"

sys.path.insert(0, str(PACKAGE))
package = importlib.import_module("hebbsim")


def with_engine():
    """The variables with which a script finds the checkout's package, and the library beside the program."""
    return {"PYTHONPATH": str(PACKAGE), "HEBBSIM_LIBRARY": str(Path(PROGRAM).with_name("libhebbsim.so"))}


def call(*command, cwd=None, env=None, status=0):
    """Returns what the command printed."""
    process = subprocess.Popen(
        list(map(str, command)),
        env={**os.environ, **QUIET_MPI, "OMP_NUM_THREADS": "1", **(env or {})},
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    return finish(process, status).stdout
