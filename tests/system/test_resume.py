"""Stopping and resuming loses nothing and changes nothing."""

import os
import shutil
import signal
import subprocess
import sys
import time

import h5py
import pytest
from launch import (
    PROGRAM,
    QUIET_MPI,
    ROOT,
    assert_same_datasets,
    assert_same_results,
    finish,
    hebbsim,
    kill,
    ranks_of,
    report,
    run,
    settings,
    start,
    wait_until,
)
from networks import ENDLESS, KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_resume_on_other_ranks_threads_and_partition(write_job, tmp_path, kind):
    """The stops fall inside both stimuli."""
    job, straight, split = (
        write_job(KINDS[kind] + "checkpoint = { every_steps = 25; };"),
        tmp_path / "a",
        tmp_path / "b",
    )
    run(job, straight)
    run(job, split, *settings(steps=5), ranks=2)
    hebbsim("resume", split, "--steps", 28, *settings(partition__method="cyclic"), ranks=3)
    (split / "checkpoint.h5").unlink()  # goes back to step 25, with its spikes still in flight
    run(job, split, "--resume", *settings(partition__method="graph"), ranks=2, threads=2)
    assert_same_results(straight, split)
    assert_same_datasets(straight / "checkpoint.h5", split / "checkpoint.h5", leave_out=("job", "results"))


def start_endless(job, folder, *options, **launch):
    process = start("run", job, "-o", folder, *settings(checkpoint__every_steps=50), *options, **launch)
    wait_until((folder / "checkpoint.h5").exists, process)
    return process


def assert_resumes_as_a_straight_run(job, folder):
    steps = report(folder)["steps"] + 10
    hebbsim("resume", folder, "--steps", steps)
    run(job, folder.with_name("straight"), *settings(steps=steps))
    assert_same_results(folder, folder.with_name("straight"))


@pytest.mark.parametrize("how", ["USR1", "TERM", "INT", "file", "launcher", "one rank"])
def test_clean_stop(write_job, tmp_path, how):
    job, folder = write_job(ENDLESS), tmp_path / "run"
    process = start_endless(job, folder, ranks=1 if how.isupper() else 2)
    if how == "file":
        (folder / "stop").touch()
    elif how == "one rank":
        os.kill(ranks_of(process)[-1], signal.SIGTERM)
    else:
        process.send_signal(getattr(signal, f"SIG{how}", signal.SIGUSR1))
    assert "hebbsim resume" in finish(process, 75).stderr
    found = report(folder)
    assert not found["complete"]
    assert found["steps"] == found["checkpoint_step"]
    assert not (folder / "stop").exists()
    assert_resumes_as_a_straight_run(job, folder)


@pytest.mark.parametrize("limit", ["key", "slurm"])
def test_stop_ahead_of_a_time_limit(write_job, tmp_path, limit):
    options = settings(checkpoint__stop_after_minutes=0.02) if limit == "key" else []
    env = {"SLURM_JOB_END_TIME": str(int(time.time()) + 17)} if limit == "slurm" else {}
    hebbsim("run", write_job(ENDLESS), "-o", tmp_path / "run", *options, env=env, status=75)
    assert (tmp_path / "run" / "stopped").read_text() == "time\n"
    assert report(tmp_path / "run")["checkpoint_step"] > 0


def test_a_killed_rank_ends_the_run_and_leaves_no_lock(write_job, tmp_path):
    job, folder = write_job(ENDLESS), tmp_path / "run"
    process = start_endless(job, folder, ranks=2)
    try:
        assert "another run" in hebbsim("run", job, "-o", folder, "--force", status=2).stderr
        os.kill(ranks_of(process)[-1], signal.SIGKILL)
        assert finish(process, None).returncode not in (0, 75)
    finally:
        if process.poll() is None:
            kill(process)
    assert not report(folder)["complete"]
    with h5py.File(
        folder / ("checkpoint.h5" if (folder / "checkpoint.h5").exists() else "checkpoint.previous.h5")
    ) as file:
        steps = int(file.attrs["step"]) + 60
    hebbsim("resume", folder, "--steps", steps)
    run(job, tmp_path / "straight", *settings(steps=steps))
    assert_same_results(folder, tmp_path / "straight")


def test_kills_at_random_moments(tmp_path):
    command = [
        sys.executable,
        ROOT / "tools" / "kill_test.py",
        "--kills",
        "6",
        "--seed",
        "1",
        "--folder",
        tmp_path,
    ]
    subprocess.run(command, env={**os.environ, **QUIET_MPI, "HEBBSIM": PROGRAM}, check=True, timeout=400)


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """A straight run of 60 steps, and one of 40 with checkpoints at 30 and 40."""
    folder = tmp_path_factory.mktemp("stopped")
    (folder / "job.cfg").write_text(KINDS["learned"] + "checkpoint = { every_steps = 30; };")
    run(folder / "job.cfg", folder / "straight")
    run(folder / "job.cfg", folder / "run", *settings(steps=40))
    return folder


def flip_a_byte_of(dataset):
    def damage(path):
        with h5py.File(path) as file:
            offset = file[dataset].id.get_offset() + file[dataset].nbytes // 2
        data = bytearray(path.read_bytes())
        data[offset] ^= 4
        path.write_bytes(data)

    return damage


def set_attribute(name, value):
    def damage(path):
        with h5py.File(path, "r+") as file:
            file.attrs[name] = value

    return damage


DAMAGE = {
    "truncated": (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
    "empty": (lambda path: os.truncate(path, 0), "damaged"),
    "foreign": (lambda path: h5py.File(path, "w").close(), "not a hebbsim checkpoint"),
    "another run's": (
        lambda path: shutil.copy(path.parents[1] / "straight" / "checkpoint.previous.h5", path),
        "another run",
    ),
    "newer": (set_attribute("format_version", 3), "newer format"),
    "step": (set_attribute("step", 39), "checksum"),
    **{
        name: (flip_a_byte_of(name), "checksum")
        for name in ["state/words", "synapses/words", "state/length", "job", "results"]
    },
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_bad_checkpoint_is_named_and_the_previous_one_used(stopped, tmp_path, kind):
    shutil.copytree(stopped, tmp_path, dirs_exist_ok=True)
    damage, cause = DAMAGE[kind]
    damage(tmp_path / "run" / "checkpoint.h5")
    printed = hebbsim("resume", tmp_path / "run", "--steps", 60, ranks=2 if "/" in kind else 1).stderr
    assert "run/checkpoint.h5" in printed
    assert cause in printed
    assert "resuming from step 30" in printed
    assert_same_results(tmp_path / "straight", tmp_path / "run")


@pytest.mark.parametrize("method", ["block", "cyclic"])
def test_a_checkpoint_of_many_pieces(write_job, tmp_path, method):
    """Each rank reads three pieces: alone under the block method, and for the others under the cyclic."""
    job, straight, split = write_job(ENDLESS + "checkpoint = { };"), tmp_path / "a", tmp_path / "b"
    run(job, straight, *settings(network__primitives=30_001, steps=5))
    run(job, split, *settings(network__primitives=30_001, steps=3), ranks=2)
    damaged = shutil.copytree(split, tmp_path / "damaged")
    options = ["--steps", 5, *settings(partition__method=method)]
    assert "resuming from step 3" in hebbsim("resume", split, *options, ranks=3).stderr
    assert_same_results(straight, split)
    flip_a_byte_of("state/words")(damaged / "checkpoint.h5")
    assert "/state fails its checksum" in hebbsim("resume", damaged, *options, ranks=3, status=2).stderr


def test_with_no_whole_checkpoint_nothing_is_touched(stopped, tmp_path):
    folder = shutil.copytree(stopped / "run", tmp_path / "run")
    for name in ["checkpoint.h5", "checkpoint.previous.h5"]:
        flip_a_byte_of("state/words")(folder / name)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert "checkpoint.previous.h5: damaged" in hebbsim("resume", folder, "--steps", 60, status=2).stderr
    assert before == {path.name: path.read_bytes() for path in folder.iterdir()}


def test_torn_results_are_mended(stopped, tmp_path):
    folder = shutil.copytree(stopped / "run", tmp_path / "run")
    with open(folder / "results.h5", "r+b") as file:
        file.write(b"\xff" * 400)
        file.seek(0, os.SEEK_END)
        file.write(b"\xff" * 5000)
    assert report(folder)["steps"] == 40
    hebbsim("resume", folder, "--steps", 60)
    assert_same_results(stopped / "straight", folder)


def test_a_resume_refuses_changes_and_names_them(stopped, tmp_path):
    folder = shutil.copytree(stopped / "run", tmp_path / "run")
    changed = settings(cell__threshold=0.8, seed=5)
    for command in (["resume", folder], ["run", stopped / "job.cfg", "-o", folder, "--resume"]):
        printed = hebbsim(*command, *changed, status=2).stderr
        assert "cell.threshold (was 0.9, now 0.8)" in printed
        assert "seed (was 1, now 5)" in printed
    assert "already done 40 steps" in hebbsim("resume", folder, "--steps", 35, status=2).stderr
    assert "already complete" in hebbsim("resume", folder).stderr


def test_resting_primitives_take_almost_no_room(write_job, tmp_path):
    options = settings(steps=20, network__primitives=200_001, stimuli="{primitives=[0,1]}", checkpoint="{}")
    run(write_job(ENDLESS), tmp_path / "run", *options)
    assert (tmp_path / "run" / "checkpoint.h5").stat().st_size < 100_000


def test_full_wiring_in_a_checkpoint(write_job, tmp_path):
    job = write_job(ENDLESS)
    run(
        job,
        tmp_path / "run",
        *settings(steps=5, checkpoint__full_wiring="true", partition__method="cyclic"),
        ranks=2,
    )
    hebbsim("export", job, "-o", tmp_path / "edges.h5")
    own = ("job", "results", "state", "fired", "synapses", "input", "rows", "in_flight", "inputs")
    assert_same_datasets(tmp_path / "run" / "checkpoint.h5", tmp_path / "edges.h5", leave_out=own)


def test_a_run_of_a_job_with_trials_can_be_extended(write_job, tmp_path):
    job = write_job(ENDLESS + 'checkpoint = { }; trials = { cases = { name = "one"; members = 1; }; };')
    run(job, tmp_path / "run", *settings(steps=5))
    hebbsim("resume", tmp_path / "run", "--steps", 9)
    assert report(tmp_path / "run")["steps"] == 9
