"""The reference networks give their published figures; sweeps and the search work; the tutorial is true."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from as_user import PACKAGE, call
from launch import JOBS, PROGRAM, ROOT, check, datasets, hebbsim, run
from lif_jobs import edges, population, spikes, write
from lif_reference import STEP_MS


def simulate(name, folder):
    hebbsim("run", JOBS / "lif" / f"{name}.cfg", "-o", folder / "run")
    return datasets(folder / "run")


def rate(found, name, cells, from_ms=200):
    steps, first = spikes(found, name)[0], round(from_ms / STEP_MS)
    return (steps >= first).sum() / cells / ((len(found["totals/spikes"]) - first) * STEP_MS / 1000)


def variation(found, name):
    """The mean over the cells of the CV of their intervals, after 200 ms."""
    steps, cells = spikes(found, name)
    order = np.argsort(cells, kind="stable")
    trains = np.split(steps[order], np.flatnonzero(np.diff(cells[order])) + 1)
    intervals = [np.diff(train[train >= 2000]) for train in trains]
    return np.mean([gaps.std() / gaps.mean() for gaps in intervals if len(gaps) > 3])


def test_coba(tmp_path):
    found = simulate("coba", tmp_path)
    assert 15 <= rate(found, "E", 3200) <= 20
    assert variation(found, "E") == pytest.approx(1.65, rel=0.1)


def test_brunel(tmp_path):
    found = simulate("brunel", tmp_path)
    assert 35 <= rate(found, "E", 10_000) <= 41
    assert variation(found, "E") == pytest.approx(0.39, rel=0.1)


def test_vogels(tmp_path):
    assert rate(simulate("vogels", tmp_path), "E", 8000, from_ms=8000) == pytest.approx(8.8, rel=0.1)
    assert edges(tmp_path / "run", "I_E")[2].mean() == pytest.approx(-0.0016, rel=0.1)


def test_clustered(tmp_path):
    found = simulate("clustered", tmp_path)
    assert 5 <= rate(found, "E", 4000) <= 11 and 8 <= rate(found, "I", 1000) <= 14
    steps, cells = spikes(found, "E")
    hz = np.histogram2d(steps, cells, (range(2000, 20_001, 1000), range(0, 4001, 200)))[0] / 200 / 0.1
    assert (hz.max(1) > 3 * np.median(hz, 1)).mean() > 0.8 and len(set(hz.argmax(1))) > 1


@pytest.mark.parametrize(("name", "limit"), [("clustered-50000", 1e9), ("clustered-million", 4e9)])
def test_large_networks_are_planned_within_their_memory(name, limit):
    assert check(JOBS / "lif" / f"{name}.cfg")["bytes_per_rank"] < limit


def regular_hz(current):
    """Of PyNN's default cell."""
    return 1000 / (0.1 + 20 * np.log(current / (current - 0.75)))


def test_a_sweep_measures_rates(tmp_path):
    rates = {"primitives": "out", "start_ms": 100, "hz": [30, 40]}
    sweep = {"key": "network.populations[0].cell.i_offset", "values": [0.5, 1, 2]}
    cells = [population("out", 300, "IF_curr_exp", v_init=[-65, -50])]
    job = write(tmp_path, cells, steps=5000, trials={"count": 2, "rates": rates, "sweep": sweep})
    points = run(job, tmp_path / "run", command="trials")["cases"]
    assert [point["rate_0"] for point in points] == pytest.approx([0, regular_hz(1), regular_hz(2)], rel=0.02)
    assert [
        point[kind] for point, kind in zip(points, ("missing", "success", "extraneous"), strict=True)
    ] == [2] * 3


def test_the_search_finds_the_current_for_a_rate(tmp_path):
    gene = {"key": "network.populations[0].cell.i_offset", "from": 0, "to": 3}
    keys = {
        "trials": {"count": 1, "rates": {"primitives": "out", "hz": regular_hz(1.5)}},
        "evolve": {"genes": gene, "population": 20, "generations": 5, "trials": 1},
    }
    job = write(tmp_path, [population("out", 16, "IF_curr_exp", v_init=[-65, -50])], steps=3000, **keys)
    hebbsim("evolve", job, "-o", tmp_path / "run")
    (best,) = re.findall(r"i_offset = ([\d.]+)", (tmp_path / "run" / "winner.cfg").read_text())
    assert float(best) == pytest.approx(1.5, abs=0.1)


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path):
    (tmp_path / "jobs").symlink_to(JOBS)
    env = {"PATH": f"{Path(PROGRAM).resolve().parent}:{os.environ['PATH']}", "PYTHONPATH": str(PACKAGE)}
    runners = {"sh": ("bash", "-euo", "pipefail", "-c"), "python": (sys.executable, "-c")}
    page, printed, shown = (ROOT / "docs" / "models" / "lif" / "assemblies.md").read_text(), "", 0
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```$", page, re.M | re.S):
        if language in runners:
            printed = call(*runners[language], block, cwd=tmp_path, env=env)
        else:
            assert block in printed
            shown += 1
    assert shown > 0
