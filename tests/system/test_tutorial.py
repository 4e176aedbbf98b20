"""Runs the tutorial as it is written, and holds it to what it says."""

import csv
import os
import re
import shlex
import sys
from pathlib import Path

from as_user import PACKAGE, THREE, call
from launch import JOBS, PROGRAM, ROOT


def test_every_command_runs_and_prints_what_the_page_shows(tmp_path):
    (tmp_path / "jobs").symlink_to(JOBS)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "hebbsim").symlink_to(Path(PROGRAM).resolve())
    plot = tmp_path / "bin" / "hebbsim-plot"
    plot.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m hebbsim.plot "$@"\n')
    plot.chmod(0o755)
    env = {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}", "PYTHONPATH": str(PACKAGE)}
    runners = {"sh": ("bash", "-euo", "pipefail", "-c"), "python": (sys.executable, "-c")}

    page, printed = (ROOT / "docs" / "tutorial.md").read_text(), ""
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```$", page, re.M | re.S):
        if language in runners:
            printed = call(*runners[language], block, cwd=tmp_path, env=env)
        elif language == "cfg":
            (tmp_path / "three.cfg").write_text(block)
            assert block == re.sub(r"^#.*\n", "", THREE.read_text(), flags=re.M)
        else:
            assert block in printed

    for picture in ("three.png", "sweep.png"):
        assert (tmp_path / "runs" / picture).read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader((tmp_path / "runs" / "sweep.csv").read_text().splitlines()))
    weights = {float(row["point.network.weights.related.excitatory"]) for row in rows}
    failing = {
        float(row["point.network.weights.related.excitatory"]) for row in rows if int(row["success"]) < 39
    }
    assert weights - failing == {0.035, 0.04, 0.045, 0.05}
