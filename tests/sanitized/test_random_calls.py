"""Seeded random calls of the C API, good and bad, under the sanitizers."""

import re

import launch
import pytest
from as_user import package
from launch import ROOT, hebbsim
from steer import JOBS

ENVIRONMENT = {"ASAN_OPTIONS": "leak_check_at_exit=0", "UBSAN_OPTIONS": "print_stacktrace=1"}


def own_leaks(report):
    """Open MPI leaks too. Ours are those that hebbsim's own allocator, or a stream of its own, began."""
    leaks = re.findall(r"^(?:Direct|Indirect) leak.*?\n\n", report, re.M | re.S)
    return [leak for leak in leaks if re.search(r"#[12] \S+ in (hebb_|config_|H5)", leak)]


@pytest.mark.parametrize("name", ["learning", "populations"])
def test_random_calls_neither_crash_nor_leak_and_have_one_answer(monkeypatch, write_job, tmp_path, name):
    program = ROOT / "build" / "sanitize" / "tests" / "random_calls"
    assert b"__lsan_do_recoverable_leak_check" in program.read_bytes()
    monkeypatch.setattr(launch, "PROGRAM", str(program))
    job, stimuli, _ = JOBS[name]
    path = write_job(package.job_text.keys_text(job | {"stimuli": stimuli}))
    one, three = (hebbsim(path, tmp_path / str(n), 1, 400, ranks=n, env=ENVIRONMENT) for n in (1, 3))
    assert one.stdout == three.stdout
    assert min(map(int, one.stdout.split()[:2])) > 100
    assert not own_leaks(one.stderr + three.stderr)
