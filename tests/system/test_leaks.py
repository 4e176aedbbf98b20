"""Whole runs on two ranks leak nothing of ours. LeakSanitizer is preloaded into the ordinary program."""

import subprocess
from pathlib import Path

import pytest
from launch import JOBS, PROGRAM, hebbsim, settings
from networks import KINDS

SANITIZER = "liblsan.so.0"


@pytest.fixture
def leaks_of(tmp_path):
    """Open MPI leaks some kilobytes inside its own calls and threads. Any other leak is ours."""

    def launch(*arguments, preload=""):
        options = f"log_path={tmp_path}/leaks:verbosity=1:exitcode=0:symbolize=0"
        whole_stacks = "fast_unwind_on_malloc=0:malloc_context_size=100"
        watch = ["env", f"LD_PRELOAD={SANITIZER} {preload}", f"LSAN_OPTIONS={options}:{whole_stacks}"]
        hebbsim(*arguments, ranks=2, threads=2, wrapper=watch)
        logs = list(tmp_path.glob("leaks.*"))
        assert len(logs) == 2, "the sanitizer should have watched both ranks"
        stacks = [stack for log in logs for stack in log.read_text().split("\n\n") if " leak of " in stack]
        for log in logs:
            log.unlink()
        return [
            stack for stack in stacks if f"({Path(PROGRAM).resolve()}+" in stack and "/libmpi.so" not in stack
        ]

    return launch


def test_a_run_and_its_resume(leaks_of, write_job, tmp_path):
    write_job("time,cell\n10,3\n300,2000\n", "spikes.csv")
    job = write_job(KINDS["learned"].replace("stimuli = (", 'stimuli = ( { spikes = "spikes.csv"; },'))
    options = settings(steps=20, checkpoint="{every_steps=15; full_wiring=true}", partition__method="graph")
    assert leaks_of("run", job, "-o", tmp_path / "run", *options) == []
    assert leaks_of("resume", tmp_path / "run", "--steps", 35) == []


def test_a_study(leaks_of, tmp_path):
    few = settings(trials__count=2, trials__sweep='{key="cell.threshold"; values=[0.9, 0.95]}')
    assert leaks_of("trials", JOBS / "first" / "sweep.cfg", "-o", tmp_path / "study", *few) == []


def test_a_leak_of_ours_would_be_seen(leaks_of, write_job, tmp_path):
    """With this in place of libconfig's function, it is as if we had forgotten to call it."""
    source, library = write_job("void config_destroy(void *config) {}", "forget.c"), tmp_path / "forget.so"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library], check=True, timeout=120)
    assert leaks_of("kind", JOBS / "first" / "three.cfg", preload=library)
