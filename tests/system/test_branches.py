"""hebbsim branch, lesions, and sweeps over plain runs."""

import csv

import h5py
import numpy as np
import pytest
from as_user import THREE, package
from launch import assert_same_results, datasets, hebbsim, report, run, settings
from steer import DRIVES, POPULATIONS

LESIONS = """({start=30; primitives="E"; share=0.5;}, {start=35; projection="I_E"; share=0.25;},
              {start=35; projection="far";})"""


@pytest.fixture(scope="module")
def trunk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trunk")
    job = folder / "job.cfg"
    job.write_text(package.job_text.keys_text(POPULATIONS | {"stimuli": DRIVES, "steps": 25}))
    hebbsim("run", job, "-o", folder / "run")
    return job, folder / "run"


def edges(folder):
    hebbsim("export", folder, "-o", folder / "network.h5")
    with h5py.File(folder / "network.h5") as file:
        return {name: len(group["source_node_id"]) for name, group in file["edges"].items()}


def test_a_lesion_in_a_branch_is_that_of_a_straight_run_and_outlasts_a_resume(trunk, tmp_path):
    job, parent = trunk
    before = {path.name: path.read_bytes() for path in parent.iterdir()}
    run(job, tmp_path / "whole", *settings(steps=90, lesions=LESIONS))
    run(parent, tmp_path / "branch", *settings(steps=37, lesions=LESIONS), command="branch", ranks=3)
    hebbsim("resume", tmp_path / "branch", "--steps", 90, threads=2)
    assert_same_results(tmp_path / "whole", tmp_path / "branch")
    assert before == {path.name: path.read_bytes() for path in parent.iterdir()}

    spikes = datasets(tmp_path / "branch")
    times, cells = spikes["spikes/E/timestamps"], spikes["spikes/E/node_ids"]
    assert len(np.unique(cells[times < 30])) == 400
    assert 160 < len(np.unique(cells[times >= 30])) < 240
    left = edges(tmp_path / "branch")
    assert left["far"] == 0
    assert left["I_E"] == pytest.approx(0.75 * 400 * 9, rel=0.05)


def test_a_branch_that_records_more_begins_its_results_there(trunk, tmp_path):
    job, parent = trunk
    options = settings(steps=60, record__state__ids="[5, 6, 7]")
    whole = run(job, tmp_path / "whole", *options)
    assert run(parent, tmp_path / "branch", *options, command="branch")["digest"] == whole["digest"]
    with package.open(tmp_path / "whole") as one, package.open(tmp_path / "branch") as other:
        for table in (
            lambda results: results.state("v", steps=range(25, 60)),
            lambda results: results.totals(range(25, 60)),
        ):
            assert table(other).rows > 0
            for name, column in table(one).items():
                np.testing.assert_array_equal(column, table(other)[name])


def test_the_rates_of_such_a_branch_are_over_its_own_steps(trunk, tmp_path):
    job, parent = trunk
    options = settings(steps=60, record__state__ids="[5]")
    run(job, tmp_path / "whole", *options)
    reported = run(parent, tmp_path / "branch", *options, command="branch")
    with package.open(tmp_path / "whole") as whole, package.open(tmp_path / "branch") as branch:
        expected = whole.rates(range(25, 60))["rate_hz"]
        assert expected.min() > 0
        assert [each["rate_hz"] for each in reported["populations"]] == pytest.approx(expected)
        assert branch.rates()["rate_hz"] == pytest.approx(expected)
        assert branch.rates(range(20, 40), 10)["step"].tolist() == [25] * len(expected) + [35] * len(expected)
        assert branch.rates(range(25)).rows == 0
    assert reported["populations_first_step"] == 25
    assert "from step 25, where these results begin" in hebbsim("report", tmp_path / "branch").stdout


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("steps=10", "has done 25 steps"),
        ("network.populations[1].cells=10", "network.populations cannot change"),
        ('lesions={projection="EE";}', 'no projection is named "EE"'),
        ("lesions={share=0.5;}", "names no cells"),
    ],
)
def test_a_bad_branch_is_refused_and_leaves_no_folder(trunk, tmp_path, setting, message):
    assert message in hebbsim("branch", trunk[1], "-o", tmp_path / "new", "--set", setting, status=2).stderr
    assert not (tmp_path / "new").exists()


def test_a_sweep_makes_a_plain_run_for_each_point(tmp_path):
    options = settings(
        sweep='({key="seed"; values=[1, 2]}, {key="stimuli[0].primitives"; values=["A", "C"]})'
    )
    printed = hebbsim("sweep", THREE, "-o", tmp_path / "sweep", *options, ranks=2).stdout
    assert printed == (tmp_path / "sweep" / "sweep.csv").read_text()
    rows = list(csv.DictReader(printed.splitlines()))
    assert [row["point.seed"] + row["point.stimuli[0].primitives"] for row in rows] == [
        "1A",
        "1C",
        "2A",
        "2C",
    ]
    run(THREE, tmp_path / "last", "--set", "seed=2", "--set", "stimuli[0].primitives=C")
    assert_same_results(tmp_path / "sweep" / "3", tmp_path / "last")
    assert int(rows[3]["spikes"]) == report(tmp_path / "last")["spikes"]
    assert hebbsim("sweep", THREE, "-o", tmp_path / "sweep", *options, "--resume").stdout == printed
    bad = settings(sweep='{key="cell.threshold"; values=[0.9, "high"]}')
    assert "cell.threshold is" in hebbsim("sweep", THREE, "-o", tmp_path / "bad", *bad, status=2).stderr
    assert not (tmp_path / "bad").exists()
