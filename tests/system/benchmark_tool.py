"""Runs the Python behind tools/benchmark, with nothing built or installed."""

import os
import subprocess
import sys

from launch import PROGRAM, QUIET_MPI, ROOT, TIMEOUT


def benchmark(*arguments, status=0):
    done = subprocess.run(
        [sys.executable, "-m", "bench", *map(str, arguments)],
        env={**os.environ, **QUIET_MPI, "HEBBSIM": PROGRAM, "PYTHONPATH": str(ROOT / "tools")},
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
    )
    assert done.returncode == status, f"{done.stdout}\n{done.stderr}"
    return done
