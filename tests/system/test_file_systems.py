"""Folders and MPI-IO drivers as sites have them."""

from pathlib import Path

import pytest
from launch import (
    PROGRAM,
    assert_same_datasets,
    assert_same_results,
    hebbsim,
    kill,
    run,
    settings,
    start,
    wait_until,
)
from networks import ENDLESS

NO_LOCKS = Path(PROGRAM).parent / "tests" / "libno_locks.so"
DRIVERS = {"ompio": {}, "romio": {"OMPI_MCA_io": "romio321"}}
JOB = (
    ENDLESS
    + "checkpoint = { every_steps = 5; }; record = { spikes = true; state = { primitives = [0, 8]; }; };"
)


def run_and_resume(job, folder, **options):
    hebbsim("run", job, "-o", folder, *settings(steps=12), ranks=2, **options)
    hebbsim("resume", folder, "--steps", 20, ranks=3, **options)
    run(job, job.parent / "straight", *settings(steps=20))
    assert_same_results(folder, job.parent / "straight")


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_colon_in_a_name(driver, write_job, tmp_path):
    job, folder = write_job(JOB), tmp_path / "run 12:30"
    run_and_resume(job, folder, env=DRIVERS[driver])
    hebbsim("export", folder, "-o", folder / "at 12:45.h5", ranks=2, env=DRIVERS[driver])
    hebbsim("export", job, "-o", tmp_path / "plain.h5")
    assert_same_datasets(folder / "at 12:45.h5", tmp_path / "plain.h5")


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_file_system_without_locks(driver, write_job, tmp_path):
    run_and_resume(write_job(JOB), tmp_path / "run", env={**DRIVERS[driver], "LD_PRELOAD": str(NO_LOCKS)})


def test_a_kill_leaves_only_partial_files_and_a_resume_sweeps_them_up(write_job, tmp_path):
    folder = tmp_path / "run"
    process = start("run", write_job(JOB), "-o", folder, ranks=2)
    wait_until((folder / "checkpoint.previous.h5").exists, process)
    kill(process)
    own = {"results.h5", "checkpoint.h5", "checkpoint.previous.h5", "resolved.cfg", "lock"}
    assert {path.name for path in folder.iterdir() if not path.match("partial-*.h5")} <= own
    for name in (
        "partial-0123456789abcdef-checkpoint.h5",
        "partial.h5",
        "results.h5.data.1",
        "partial-notes.txt",
    ):
        (folder / name).write_text("left")
    hebbsim("resume", folder, *settings(checkpoint__stop_after_minutes=0.0001), status=75)
    assert {path.name for path in folder.iterdir()} == own | {"stopped", "partial-notes.txt"}


def test_a_link_timeout_that_is_no_number_is_refused(write_job, tmp_path):
    refused = hebbsim(
        "run", write_job(JOB), "-o", tmp_path / "run", env={"HEBBSIM_LINK_TIMEOUT": "soon"}, status=2
    )
    assert "HEBBSIM_LINK_TIMEOUT=soon" in refused.stderr
