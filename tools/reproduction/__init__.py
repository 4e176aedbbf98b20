"""Repeats the published experiments. Each module paper_NAME.py has a TITLE and a function section(lab)."""

import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Row:
    """One published result beside ours. The verdict must be worked out from what was measured."""

    experiment: str
    job: str
    published: str
    measured: str
    verdict: str


@dataclass(frozen=True)
class Lab:
    """Runs jobs in a folder of its own, so that an interrupted reproduction goes on where it stopped."""

    folder: Path

    def run(self, command: str, job: str, *settings: str, name: str = "") -> dict[str, Any]:
        """Runs jobs/JOB with some --set values, and returns its report, with its folder under "folder"."""
        output = self.folder / (name or Path(job).stem)
        program = os.environ.get("HEBBSIM", str(ROOT / "build" / "hebbsim"))
        options = [part for setting in settings for part in ("--set", setting)]
        arguments = [program, command, str(ROOT / "jobs" / job), "-o", str(output), "--resume", *options]
        subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL)
        printed = subprocess.run([program, "report", str(output), "--json"], check=True, capture_output=True)
        return {**json.loads(printed.stdout), "folder": output}


def table(rows: Iterable[Row]) -> str:
    lines = ["| Experiment | Job | Published | Measured | Verdict |", "|---|---|---|---|---|"]
    for row in rows:
        job = f"[{Path(row.job).stem}](../jobs/{row.job})"
        lines.append(f"| {row.experiment} | {job} | {row.published} | {row.measured} | {row.verdict} |")
    return "\n".join(lines)


def percent(share: float, interval: Sequence[float]) -> str:
    return f"{100 * share:.1f}% ({100 * interval[0]:.1f}-{100 * interval[1]:.1f})"
