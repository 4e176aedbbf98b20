"""hebbsim.Simulation, branches and replays, against the same jobs in one piece."""

import json
import sys
from pathlib import Path

import pytest
from as_user import SWEEP, THREE, call, package, with_engine
from launch import assert_same_results, hebbsim, report, run, settings
from steer import JOBS, STEPS

RANKS = pytest.mark.parametrize("ranks", [1, 3])


def steer(name, *arguments, ranks=1, threads=1):
    launcher = ["mpirun", "--bind-to", "none", "-np", ranks] if ranks > 1 else []
    script = Path(__file__).with_name("steer.py")
    env = with_engine() | {"OMP_NUM_THREADS": str(threads)}
    return json.loads(call(*launcher, sys.executable, script, name, *arguments, env=env))


@pytest.mark.parametrize("name", JOBS)
def test_a_steered_run_its_copy_its_saved_state_and_a_branch_have_one_answer(tmp_path, write_job, name):
    job, stimuli, _ = JOBS[name]
    whole = run(write_job(package.job_text.keys_text(job | {"stimuli": stimuli})), tmp_path / "whole")
    assert whole["spikes"] > 500
    for ranks in (1, 3):
        folder = tmp_path / str(ranks)
        assert steer("one_answer", folder, name, ranks=ranks) == [whole["digest"]] * 3
        assert_same_results(folder / "steered", tmp_path / "whole")
        branch = run(folder / "saved", folder / "branch", command="branch", ranks=4 - ranks)
        assert (branch["digest"], branch["steps"]) == (whole["digest"], STEPS)
    hebbsim("resume", folder / "saved")
    assert_same_results(folder / "saved", folder / "branch")


@pytest.mark.parametrize("name", ["generated", "stored", "populations"])
def test_every_change_has_one_answer_and_is_replayed(tmp_path, name):
    digest = steer("meddle", tmp_path / "one", name, threads=2)
    assert steer("meddle", tmp_path / "three", name, ranks=3) == digest
    assert run(tmp_path / "three/meddled", tmp_path / "again", command="replay", ranks=2)["digest"] == digest
    assert_same_results(tmp_path / "again", tmp_path / "one/meddled")
    assert run(tmp_path / "one/saved", tmp_path / "longer", command="replay")["steps"] == 200
    assert (
        run(tmp_path / "one/saved", tmp_path / "branch", command="branch")["digest"]
        == report(tmp_path / "longer")["digest"]
    )


@RANKS
def test_bad_input_raises_on_every_rank_and_changes_nothing(tmp_path, ranks):
    assert steer("bad_input", tmp_path, ranks=ranks) > 20


@RANKS
def test_a_run_keeps_what_single_steps_show_and_can_be_reset(tmp_path, ranks):
    assert steer("trace", tmp_path, ranks=ranks) == run(THREE, tmp_path / "whole")["digest"]


def test_cell_parameters_can_be_set_by_key_or_by_cell(tmp_path):
    assert steer("own_parameters", tmp_path) == steer("own_parameters", tmp_path, ranks=2)


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_leaves_the_simulation_usable(tmp_path, ranks):
    stopped = steer("interrupted", tmp_path, ranks=ranks)
    options = settings(steps=stopped["steps"], record__spikes="false", record__activity="false")
    assert run(THREE, tmp_path / "whole", *options)["digest"] == stopped["digest"]


def test_whole_jobs_run_from_python(tmp_path):
    study = run(SWEEP, tmp_path / "study", *settings(trials__count=1), command="trials")
    assert steer("whole_jobs", tmp_path, ranks=2) == [
        run(THREE, tmp_path / "whole")["digest"],
        study["digest"],
    ]


HALVES = """
import sys
from mpi4py import MPI
import hebbsim
job, folder = sys.argv[1:]
half = MPI.COMM_WORLD.rank // 2
with hebbsim.Simulation(job, {"seed": 1 + half}, f"{folder}/{half}", comm=MPI.COMM_WORLD.Split(half)) as sim:
    sim.run(20 + half)
"""


def test_parts_of_the_ranks_run_simulations_of_their_own(tmp_path):
    call(
        "mpirun",
        "--bind-to",
        "none",
        "-np",
        3,
        sys.executable,
        "-c",
        HALVES,
        THREE,
        tmp_path,
        env=with_engine(),
    )
    for half, ranks in enumerate([2, 1]):
        alone = run(THREE, tmp_path / f"alone-{half}", *settings(seed=1 + half, steps=20 + half))
        found = report(tmp_path / str(half))
        assert (found["ranks"], found["digest"]) == (ranks, alone["digest"])
