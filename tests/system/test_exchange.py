"""Spikes go by MPI_Alltoallv, or straight to neighbours where each rank has few. The answer is the same."""

import subprocess

import pytest
from launch import assert_same_results, hebbsim, run, settings
from networks import ENDLESS

COUNTER = """
#include <mpi.h>
#include <stdio.h>
int MPI_Alltoallv(const void *a, const int *b, const int *c, MPI_Datatype d, void *e, const int *f,
                  const int *g, MPI_Datatype h, MPI_Comm comm) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    if (rank == 0)
        fputs("<all to all>", stderr);
    return PMPI_Alltoallv(a, b, c, d, e, f, g, h, comm);
}
"""

# On 7 ranks: the chain wakes in stages, and then a projection gives the first rank too many neighbours.
STAGES = settings(
    network__primitives=71,
    record="{activity=false}",
    network__projections='({from=70; to="0-60"; rule="fixed"; connections=50; weight=0.3})',
    stimuli='({primitives="5-14"}, {primitives="25-44"; start=10}, {primitives="69-70"; start=60})',
)


@pytest.fixture
def all_to_alls(write_job, tmp_path):
    library = tmp_path / "counter.so"
    subprocess.run(
        ["mpicc", "-shared", "-fPIC", write_job(COUNTER, "counter.c"), "-o", library], check=True, timeout=120
    )

    def count(steps, ranks):
        arguments = [write_job(ENDLESS), "-o", tmp_path / "run", "--force", *STAGES, *settings(steps=steps)]
        done = hebbsim("run", *arguments, ranks=ranks, wrapper=["env", f"LD_PRELOAD={library}"])
        return done.stderr.count("<all to all>")

    return count


def test_few_ranks_use_one_all_to_all_a_step(all_to_alls):
    assert all_to_alls(50, ranks=2) - all_to_alls(30, ranks=2) == 20


def test_neighbours_need_none_until_there_are_too_many(all_to_alls, write_job, tmp_path):
    settled = all_to_alls(30, ranks=7)
    assert all_to_alls(55, ranks=7) == settled
    assert all_to_alls(90, ranks=7) > settled + 20
    run(write_job(ENDLESS), tmp_path / "one", *STAGES, *settings(steps=90))
    assert_same_results(tmp_path / "one", tmp_path / "run")
