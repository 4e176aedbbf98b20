"""Whole runs of every cell model under the sanitizers, which end a run at their first finding.

tools/check builds the two programs. Open MPI leaks, so leaks are left to tests/system/test_leaks.py."""

import subprocess

import launch
import pytest
from launch import JOBS, ROOT, TIMEOUT, finish, hebbsim, settings, start
from networks import KINDS
from random_jobs import RandomJob, case_id, cases

FOUND = 66
ENVIRONMENT = {
    "ASAN_OPTIONS": "detect_leaks=0",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    # Archer, which Clang's OpenMP loads, tells ThreadSanitizer of its barriers and locks.
    "TSAN_OPTIONS": f"ignore_noninstrumented_modules=1:halt_on_error=1:exitcode={FOUND}",
}

# Each build, a name that shows it is instrumented, and how it is launched.
BUILDS = {
    "sanitize": (b"__asan_init", {"ranks": 3, "threads": 2}),
    "threads": (b"__tsan_init", {"ranks": 1, "threads": 3}),
}
ONE_FOR_EACH_CELL = list({case[0].name: case for case in cases(0)}.values())

COUNTER = """
int count;
int main(void) {
#pragma omp parallel num_threads(3)
    for (int i = 0; i < 1000; i++) {
        %s
        count++;
    }
}
"""


@pytest.fixture(params=BUILDS)
def sanitized(request, monkeypatch):
    program, (symbol, shape) = ROOT / "build" / request.param / "hebbsim", BUILDS[request.param]
    assert symbol in program.read_bytes()
    monkeypatch.setattr(launch, "PROGRAM", str(program))
    return lambda *arguments: hebbsim(*arguments, env=ENVIRONMENT, **shape)


@pytest.mark.parametrize(("cell", "rule", "seed"), ONE_FOR_EACH_CELL, ids=case_id)
def test_a_run(sanitized, tmp_path, cell, rule, seed):
    sanitized("run", RandomJob(cell, rule, seed, tmp_path).write(), "-o", tmp_path / "run")


@pytest.mark.parametrize("kind", ["stored", "learned"])
def test_learning_a_resume_and_an_export(sanitized, write_job, tmp_path, kind):
    options = settings(steps=20, checkpoint="{every_steps=15}", partition__method="graph")
    sanitized("run", write_job(KINDS[kind]), "-o", tmp_path / "run", *options)
    assert "resuming from step 20" in sanitized("resume", tmp_path / "run", "--steps", 30).stderr
    sanitized("export", tmp_path / "run", "-o", tmp_path / "network.h5")


@pytest.mark.parametrize("name", ["clustered", "vogels"])
def test_threads_that_keep_to_their_shares(sanitized, tmp_path, name):
    sanitized("run", JOBS / "lif" / f"{name}.cfg", "-o", tmp_path / "run", *settings(duration_ms=5))


def test_a_study(sanitized, tmp_path):
    few = settings(trials__count=6, trials__sweep='{key="cell.threshold"; values=[0.9, 0.95]}')
    sanitized("trials", JOBS / "first" / "sweep.cfg", "-o", tmp_path / "study", *few)


@pytest.mark.parametrize(("guard", "status"), [("", FOUND), ("#pragma omp critical", 0)])
def test_a_race_would_be_seen_in_threads(monkeypatch, write_job, tmp_path, guard, status):
    source, program = write_job(COUNTER % guard, "count.c"), tmp_path / "count"
    compiler = ["clang", "-fopenmp", "-fsanitize=thread"]
    subprocess.run([*compiler, source, "-o", program], check=True, timeout=TIMEOUT)
    monkeypatch.setattr(launch, "PROGRAM", str(program))
    assert ("data race" in finish(start(env=ENVIRONMENT), status).stderr) == (status == FOUND)
