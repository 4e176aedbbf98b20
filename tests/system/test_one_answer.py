"""A job gives the same digest and datasets however it is launched."""

import random
from pathlib import Path

import pytest
from launch import JOBS, assert_same_datasets, assert_same_results, check, hebbsim, run, settings
from networks import ENDLESS, KINDS
from reference import read_edges

FLAGS = Path("/proc/cpuinfo").read_text().split()
INSTRUCTION_SETS = [
    "portable",
    *(isa for isa, flag in [("avx2", "avx2"), ("avx512", "avx512bw")] if flag in FLAGS),
]


@pytest.mark.parametrize("kind", KINDS)
def test_ranks_threads_partitions_and_instruction_sets(write_job, tmp_path, kind):
    job = write_job(KINDS[kind])
    assert run(job, tmp_path / "one")["spikes"] > 2000
    hebbsim("export", tmp_path / "one", "-o", tmp_path / "one.h5", "--primitives", "2-21")
    launches = [(1, 4, "block"), (2, 2, "graph"), (3, 1, "block"), (5, 1, "cyclic")]
    for number, (ranks, threads, method) in enumerate(launches):
        isa = INSTRUCTION_SETS[number % len(INSTRUCTION_SETS)]
        folder = tmp_path / f"{ranks}x{threads}"
        found = run(
            job,
            folder,
            *settings(partition__method=method),
            ranks=ranks,
            threads=threads,
            env={"HEBBSIM_ISA": isa},
        )
        assert (found["ranks"], found["threads"], found["build"].split()[-1]) == (ranks, threads, isa)
        assert_same_results(tmp_path / "one", folder)
    hebbsim("export", folder, "-o", tmp_path / "many.h5", "--primitives", "2-21", ranks=3)
    assert_same_datasets(tmp_path / "one.h5", tmp_path / "many.h5")


@pytest.mark.parametrize("wiring", ['{rule="fixed"}', '{rule="pairwise"; unrelated=5}'])
def test_more_ranks_than_primitives(write_job, tmp_path, wiring):
    options = settings(
        steps=30,
        network__primitives=3,
        network__wiring=wiring,
        record__spikes="true",
        checkpoint__every_steps=20,
    )
    run(write_job(ENDLESS), tmp_path / "one", *options)
    run(write_job(ENDLESS), tmp_path / "five", *options, ranks=5)
    assert_same_results(tmp_path / "one", tmp_path / "five")


def test_tcp_transport(write_job, tmp_path):
    job = write_job(KINDS["learned"])
    run(job, tmp_path / "one")
    # Open MPI's TCP transport hangs or crashes with the second loopback address that SLURM needs.
    one_address = ["unshare", "--net", "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]
    run(job, tmp_path / "tcp", ranks=3, env={"OMPI_MCA_btl": "self,tcp"}, prefix=one_address)
    assert_same_results(tmp_path / "one", tmp_path / "tcp")


def test_the_digest_follows_the_spikes_and_not_the_recording(write_job, tmp_path):
    job = write_job(KINDS["generated"])
    digest = run(job, tmp_path / "all")["digest"]
    assert run(job, tmp_path / "none", *settings(record="{activity=false}"))["digest"] == digest
    assert run(job, tmp_path / "other", *settings(seed=2))["digest"] != digest


def test_batches_of_results_keep_their_order(write_job, tmp_path):
    """Enough rows that the recorder's buffer fills several times."""
    options = settings(
        steps=150, network__primitives=1201, network__cells_per_primitive=30, record__spikes="true"
    )
    run(write_job(ENDLESS), tmp_path / "one", *options)
    run(write_job(ENDLESS), tmp_path / "three", *options, *settings(partition__method="cyclic"), ranks=3)
    assert_same_results(tmp_path / "one", tmp_path / "three")


def test_the_graph_method_finds_a_shuffled_chain(write_job, tmp_path):
    number = list(range(100_001))
    random.Random(1).shuffle(number)
    write_job(
        "".join(f"{number[p]},{number[p + 1]},{number[p + 2]}\n" for p in range(0, 99_999, 2)), "chain.csv"
    )
    text = (
        (JOBS / "benchmark" / "chain.cfg").read_text().replace('layout = "chain"', 'compounds = "chain.csv"')
    )
    job, size = (
        write_job(text),
        settings(
            network__primitives=100_001, steps=20, record__activity="true", stimuli='{primitives="0-1999"}'
        ),
    )
    graph = settings(partition__method="graph")
    assert check(job, "--ranks", 64, *size)["cut_share"] > 0.9
    sized = check(job, "--ranks", 64, *size, *graph)
    assert sized["cut_share"] < 0.02
    assert sized["balance"] < 1.05
    run(job, tmp_path / "block", *size, ranks=2)
    run(job, tmp_path / "graph", *size, *graph, ranks=3)
    assert_same_results(tmp_path / "block", tmp_path / "graph")


def test_ids_beyond_32_bits(tmp_path):
    """Thirty million primitives of 150 cells, of which a few at the far end are exported."""
    size = settings(network__primitives=30_000_001)
    hebbsim(
        "export",
        JOBS / "benchmark" / "chain.cfg",
        "-o",
        tmp_path / "end.h5",
        *size,
        "--primitives",
        "30000000-30000000",
    )
    source, target, _ = read_edges(tmp_path / "end.h5")
    assert set(target // 150) == {30_000_000}
    assert set(source // 150) == {29_999_998, 29_999_999, 30_000_000}
    assert check(JOBS / "benchmark" / "chain.cfg", *size)["cells"] == 4_500_000_150
