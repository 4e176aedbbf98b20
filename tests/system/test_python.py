"""hebbsim.open, against plain h5py."""

import shutil
import sys

import h5py
import numpy as np
import pytest
from as_user import SWEEP, THREE, package
from launch import datasets, hebbsim, kill, report, settings, start, wait_until
from numpy.testing import assert_array_equal


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("three")
    options = settings(
        record__state__primitives='"1-2"', record__weights__every_steps=10, learning__rate=0.002
    )
    hebbsim("run", THREE, "-o", path, *options, ranks=3)
    return path


@pytest.fixture(params=["whole", "in blocks", "by search"])
def run(folder, request, monkeypatch):
    """Small limits take a small run down the paths of a large one."""
    if request.param != "whole":
        monkeypatch.setattr(package.events, "BLOCK_ROWS", 97)
    if request.param == "by search":
        monkeypatch.setattr(package.events, "SEARCH_ROWS", 0)
    with package.open(folder) as results:
        yield results


def test_it_describes_the_run(folder):
    with package.open(folder / "results.h5") as run:
        assert (run.kind, run.complete, run.steps, run.digest) == ("run", True, 100, report(folder)["digest"])
        assert (run.names, run.cells_per_primitive, run.job["seed"]) == (["A", "B", "C"], 150, 1)
        assert (run.attributes["ranks"], run.attributes["hebbsim_version"]) == (3, package.__version__)
        assert run.rank_seconds()["update"].mean() == pytest.approx(report(folder)["seconds"]["update"])
        assert run.totals().to_pandas()["spikes"].sum() == report(folder)["spikes"]
        assert_array_equal(
            run.weights()["related.excitatory"], datasets(folder)["weights/related/excitatory"]
        )
        assert_array_equal(run.weights(range(10, 30))["step"], [10, 20])
        fatigue = run.state("fatigue", "C", range(60, 63))
        assert_array_equal(fatigue["value"], datasets(folder)["report/fatigue/data"][60:63, 150:].ravel())
        assert (fatigue["step"][-1], fatigue["cell"][-1]) == (62, 449)


@pytest.mark.parametrize(
    ("primitives", "numbers", "steps", "span"),
    [
        (None, [0, 1, 2], None, range(100)),
        ("B", [1], range(45, 60), range(45, 60)),
        ([np.int64(2), "A"], [0, 2], slice(-7, None), range(93, 100)),
        (range(1, 3), [1, 2], 53, range(53, 54)),
        ("0-1", [0, 1], range(95, 500), range(95, 100)),
        ([], [], range(5), range(5)),
    ],
)
def test_selection(run, primitives, numbers, steps, span):
    raw = datasets(run.path)
    step, cell = raw["spikes/cells/timestamps"] / 10, raw["spikes/cells/node_ids"].astype(int)
    wanted = np.isin(step, span) & np.isin(cell // 150, numbers)
    spikes = run.spikes(primitives, steps)
    assert_array_equal([spikes["step"], spikes["cell"]], [step[wanted], cell[wanted]])
    counts = np.zeros((100, 3), int)
    np.add.at(counts, (step.astype(int), cell // 150), 1)
    assert_array_equal(run.activity_matrix(primitives, steps), counts[span][:, numbers])
    assert run.activity(primitives, steps)["count"].sum() == wanted.sum()


@pytest.mark.parametrize(("threshold", "quiet_steps"), [(10, 10), (60, 2), (60, 3), (151, 1)])
def test_ignitions(run, threshold, quiet_steps):
    expected, current = [], {}
    for step, primitive in np.argwhere(run.activity_matrix() >= threshold).tolist():
        if primitive not in current or step - current[primitive][2] > quiet_steps:
            current[primitive] = [step, primitive, step]
            expected.append(current[primitive])
        current[primitive][2] = step
    events = run.ignitions(threshold=threshold, quiet_steps=quiet_steps)
    assert np.column_stack(list(events.values())).tolist() == expected


def test_a_selection_reads_little_else(folder, monkeypatch):
    read, original = [], h5py.Dataset.__getitem__

    def counting(dataset, index):
        values = original(dataset, index)
        read.append(np.size(values) * dataset.name.startswith("/spikes"))
        return values

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counting)
    monkeypatch.setattr(package.events, "SEARCH_ROWS", 0)
    with package.open(folder) as run:
        rows = run.spikes("C", 70).rows
    assert 0 < 2 * rows <= sum(read) <= 2 * rows + 100


def test_a_killed_run(tmp_path):
    process = start("run", THREE, "-o", tmp_path, *settings(steps=10**7, checkpoint__every_minutes=0.002))
    try:
        wait_until((tmp_path / "checkpoint.h5").exists, process)
    finally:
        kill(process)
    # A kill can land in the middle of a write. Then the message must say what mends it, and that must work.
    try:
        package.open(tmp_path).close()
    except package.ResultsError as error:
        assert "hebbsim resume" in str(error)
        hebbsim("resume", tmp_path, *settings(checkpoint__stop_after_minutes=0.001), status=75)
    with package.open(tmp_path) as run:
        assert not run.complete
        assert run.steps == report(tmp_path)["steps"] > 0
        assert run.spikes().rows == run.totals()["spikes"].sum() == report(tmp_path)["spikes"]


def test_rows_that_were_not_published_are_left_out(folder, tmp_path):
    shutil.copy(folder / "results.h5", tmp_path)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file.attrs.modify("steps", 60)
        for path in ("spikes/cells/timestamps", "spikes/cells/node_ids", "weights/step"):
            rows = len(file[path])
            file[path].resize((3 * rows,))
            file[path][rows:] = 0
    with package.open(tmp_path) as killed, package.open(folder) as whole:
        for method in ("totals", "activity", "spikes"):
            np.testing.assert_equal(getattr(killed, method)(), getattr(whole, method)(steps=range(60)))
        assert killed.weights()["step"][-1] == 60


def test_trials_and_cases(tmp_path):
    hebbsim("trials", SWEEP, "-o", tmp_path, *settings(trials__count=2))
    with package.open(tmp_path) as study:
        trials, cases = study.trials().to_pandas(), study.cases()
        key = "point.network.weights.related.excitatory"
        successes = (trials["outcome"] == "success").groupby([trials[key], trials["name"]], sort=False).sum()
        assert (
            list(successes)
            == list(cases["success"])
            == [case["success"] for case in report(tmp_path)["cases"]]
        )
        assert list(successes.index) == list(zip(cases[key], cases["name"], strict=True))
        header = hebbsim("report", tmp_path, "--csv").stdout.splitlines()[0]
        assert header == ",".join(f'"{name}"' for name in cases)
        with pytest.raises(package.NotRecordedError, match="hebbsim replay"):
            study.spikes()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda run: run.spikes("D"), "no primitive 'D'; use 0 to 2"),
        (lambda run: run.spikes(-1), "no primitive -1"),
        (lambda run: run.activity(3), "no primitive 3"),
        (lambda run: run.totals(100), "no step 100"),
        (lambda run: run.totals(range(0, 9, 2)), "stride"),
        (lambda run: run.state("voltage"), "use activity or fatigue"),
        (lambda run: run.state("fatigue", "A"), "record.state"),
        (lambda run: run.trials(), 'use "hebbsim trials"'),
        (lambda run: run.close() or run.totals(), "open them again"),
    ],
)
def test_bad_requests(folder, ask, message):
    with package.open(folder) as run, pytest.raises(package.ResultsError, match=message):
        ask(run)


def test_spikes_that_were_not_recorded_are_not_taken_for_silence(tmp_path):
    hebbsim("run", THREE, "-o", tmp_path, *settings(record__spike_primitives='"B"'))
    with package.open(tmp_path) as run:
        assert run.spikes("B").rows > 0
        with pytest.raises(package.NotRecordedError, match=r"record\.spike_primitives"):
            run.spikes("A")


def test_frames_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        package.Table().to_pandas()
