"""What the program makes of its launcher, its cores and its threads. test_slurm.py has the real srun."""

import os
import time

import pytest
from as_user import SWEEP, THREE, call
from launch import hebbsim, run

# Says when MPI is started or aborted. It can fail to start, as MPICH does, or deny one thread memory.
SPY = """
#include <mpi.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
int MPI_Init_thread(int *count, char ***arguments, int required, int *provided) {
    fputs("<init>", stderr);
    if (getenv("FAILED_START"))
        exit(16);
    return PMPI_Init_thread(count, arguments, required, provided);
}
int MPI_Abort(MPI_Comm comm, int status) {
    fputs("<abort>", stderr);
    return PMPI_Abort(comm, status);
}
void *__libc_calloc(size_t count, size_t bytes);
void *calloc(size_t count, size_t bytes) {
    const char *starved = getenv("STARVED_THREAD");
    static int failures; /* hebbsim asks for items of one byte, and the C library does not */
    if (starved && bytes == 1 && omp_in_parallel() && omp_get_thread_num() == atoi(starved) && !failures++)
        return NULL;
    return __libc_calloc(count, bytes);
}
"""


@pytest.fixture(scope="module")
def spied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spy")
    (folder / "spy.c").write_text(SPY)
    call("mpicc", "-fopenmp", "-shared", "-fPIC", folder / "spy.c", "-o", folder / "spy.so")
    return ["env", f"LD_PRELOAD={folder / 'spy.so'}"]


@pytest.mark.parametrize("arguments", [("kind", THREE), ("check", THREE), ("--version",), ("run", "--help")])
def test_a_serial_command_never_starts_mpi_and_speaks_once(spied, arguments):
    done = hebbsim(*arguments, ranks=3, wrapper=spied)
    assert "<init>" not in done.stderr
    assert done.stdout == hebbsim(*arguments).stdout


@pytest.mark.parametrize("arguments", [("check", "absent.cfg"), ("run", "--absent"), ("absent",)])
def test_a_mistake_is_named_once_under_a_launcher(arguments):
    alone = hebbsim(*arguments, status=2).stderr
    assert "absent" in alone
    assert hebbsim(*arguments, ranks=3, status=2).stderr.count(alone) == 1


def test_the_launcher_of_another_mpi_is_refused(tmp_path):
    mpich = {"PMI_RANK": "1", "PMI_SIZE": "2", "OMPI_MCA_ess_singleton_isolated": "1"}
    done = hebbsim("run", THREE, "-o", tmp_path / "run", env=mpich, status=2)
    assert "2 processes were launched, but MPI joined only 1" in done.stderr
    assert not (tmp_path / "run").exists()


def test_a_failure_to_start_mpi_says_what_to_type(spied, tmp_path):
    arguments = ("run", THREE, "-o", tmp_path / "run")
    assert "srun --mpi=pmix" in hebbsim(*arguments, wrapper=[*spied, "FAILED_START=1"], status=16).stderr
    assert "srun" not in hebbsim(*arguments, wrapper=spied).stderr


@pytest.mark.parametrize(("thread", "aborts"), [(0, True), (1, False)])
def test_only_the_main_thread_aborts_mpi(spied, tmp_path, thread, aborts):
    wrapper = [*spied, f"STARVED_THREAD={thread}"]
    done = hebbsim("trials", SWEEP, "-o", tmp_path / "run", ranks=2, threads=2, wrapper=wrapper, status=1)
    assert "<init>" in done.stderr
    assert "out of memory" in done.stderr
    assert ("<abort>" in done.stderr) == aborts


@pytest.mark.parametrize("binding", ["OMP_PROC_BIND=true", "OMP_PROC_BIND=spread", "OMP_PLACES=threads"])
def test_binding_threads_does_not_change_their_number(tmp_path, binding):
    found = run(THREE, tmp_path / "run", wrapper=["env", "-u", "OMP_NUM_THREADS", binding])
    assert found["threads"] == len(os.sched_getaffinity(0))


@pytest.mark.parametrize(("binding", "warns"), [("true", True), ("false", False)])
def test_ranks_whose_threads_are_bound_to_the_same_cores_are_warned(tmp_path, binding, warns):
    done = hebbsim("run", THREE, "-o", tmp_path / "run", ranks=2, env={"OMP_PROC_BIND": binding})
    assert ("to the same cores" in done.stderr) == warns


@pytest.mark.parametrize(("number", "name"), [("7", "7_2"), ("9", "9")])
def test_a_job_reads_its_own_deadline(write_job, tmp_path, number, name):
    """Job 7 is the last task of array 7. Job 9 was submitted by it, and has inherited its variables."""
    now = int(time.time())
    answers = f'case "$* " in *"-j {name} "*) echo {now} ;; *) echo {now + 9999} ;; esac'
    write_job(f"#!/bin/sh\n{answers}\n", "squeue").chmod(0o755)
    env = {
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
        "SLURM_JOB_ID": number,
        "SLURM_ARRAY_JOB_ID": "7",
        "SLURM_ARRAY_TASK_ID": "2",
    }
    done = hebbsim("run", THREE, "-o", tmp_path / "run", env=env, status=75)
    assert "the time limit is near" in done.stderr
