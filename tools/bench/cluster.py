"""Lays the runs of jobs/slurm/scaling.sbatch over the projection."""

import json
from pathlib import Path

from bench import plots, projection
from bench.figures import Figures, show
from bench.harness import Report, stepping_seconds
from bench.model import Fabric, step_seconds
from bench.tables.layout import table


def read_reports(folder: Path, kind: str) -> list[Report]:
    reports = []
    for path in folder.glob(f"{kind}-*.json"):
        try:
            reports.append(json.loads(path.read_text()))
            stepping_seconds(reports[-1])
        except (KeyError, TypeError, ValueError):
            raise SystemExit(f"{path} is not the report of a run; remove it") from None
    if not reports:
        raise SystemExit(f"{folder} has no {kind}-*.json; name the folder that scaling.sbatch was given")
    return sorted(reports, key=lambda report: report["ranks"])


def overlay(figures: Figures, fabric: Fabric, folder: Path) -> None:
    """The model's compute is scaled to meet the run on the fewest ranks; all else is predicted."""
    if not figures.splits:
        raise SystemExit("the model has not been measured; run tools/benchmark model")
    panels, rows = [], []
    for kind in ("strong", "weak"):
        reports = read_reports(folder, kind)
        first, last = reports[0], reports[-1]
        runs = [(report["primitives"], report["ranks"]) for report in reports]
        for ranks in projection.RANKS:
            primitives = last["primitives"] * (ranks if kind == "weak" else last["ranks"]) // last["ranks"]
            if last["ranks"] < ranks <= primitives // 2:
                runs.append((primitives | 1, ranks))
        splits = [projection.split(*run) for run in runs]
        compute = projection.saved_compute(figures).through(
            splits[0], first["seconds"]["update"] / first["steps"]
        )
        measured = [stepping_seconds(report) / report["steps"] for report in reports]
        panels.append(plots.Overlay(kind, compute, splits, measured))
        for split, seconds in zip(splits, measured, strict=False):
            predicted = step_seconds(compute, fabric, split)
            times = map(show, (seconds, predicted, seconds / predicted))
            rows.append([kind, f"{split.primitives:,}", f"{split.ranks:,}", *times])
    print(table(["Scaling", "Primitives", "Ranks", "Seconds a step", "Model", "Ratio"], rows), end="")
    plots.cluster(panels, fabric, folder / "scaling.png")
    print(f"Drew {folder / 'scaling.png'}")
