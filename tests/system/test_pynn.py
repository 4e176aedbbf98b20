"""The back end for PyNN. PyNN starts MPI when it is imported, so each test has a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

from launch import PROGRAM, QUIET_MPI, ROOT, TIMEOUT

HERE = Path(__file__).resolve().parent
ENVIRONMENT = {
    **os.environ,
    **QUIET_MPI,
    "HEBBSIM_LIBRARY": str(Path(PROGRAM).with_name("libhebbsim.so.1")),
    "PYTHONPATH": f"{ROOT / 'tools'}:{ROOT / 'tools' / 'python'}",
    "OMP_NUM_THREADS": "1",
}


def python(*arguments, ranks=1, cwd=None):
    launcher = ["mpirun", "--bind-to", "none", "-np", str(ranks)] if ranks > 1 else []
    command = [*launcher, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=ENVIRONMENT, cwd=cwd, capture_output=True, text=True, timeout=TIMEOUT)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_pynn_scenarios_pass():
    assert "50 of 52 scenarios pass" in python("-m", "pynn_suite")


def test_own_cases_pass():
    python("-m", "pytest", "--quiet", HERE / "pynn_cases.py")


def test_a_script_gives_one_answer_on_1_and_3_ranks(tmp_path):
    for ranks in 1, 3:
        python("-m", "hebbsim.pynn", HERE / "pynn_script.py", tmp_path, ranks=ranks, cwd=tmp_path)
    digests = ["0-of-1", "0-of-3", "1-of-3", "2-of-3"]
    assert sorted(path.name for path in tmp_path.iterdir()) == [*digests, "cells-1.pkl", "cells-3.pkl"]
    assert len({(tmp_path / name).read_text() for name in digests}) == 1
