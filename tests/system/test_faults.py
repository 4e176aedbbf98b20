"""Faults end every rank promptly, with a true status and the last checkpoint whole."""

import re
import shutil
import subprocess

import pytest
from launch import JOBS, assert_same_results, check, finish, hebbsim, report, run, settings, start, wait_until
from networks import ENDLESS


@pytest.fixture
def small_disk(tmp_path):
    """tools/loopback gives the tests a mount namespace of their own."""
    disk = tmp_path / "disk"
    disk.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", disk], check=True, timeout=30)
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True, timeout=30)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk(write_job, tmp_path, small_disk, ranks):
    job, folder = (
        write_job(ENDLESS + "record = { spikes = true; }; checkpoint = { every_steps = 1000; };"),
        small_disk / "run",
    )
    printed = hebbsim("run", job, "-o", folder, ranks=ranks, status=1).stderr
    assert "may outgrow the disk" in printed
    assert "No space left on device" in printed
    moved = shutil.copytree(folder, tmp_path / "moved")
    steps = report(moved)["checkpoint_step"] + 10
    hebbsim("resume", moved, "--steps", steps)
    run(job, tmp_path / "straight", *settings(steps=steps))
    assert_same_results(moved, tmp_path / "straight")


def test_a_disk_that_is_full_from_the_start(write_job, small_disk):
    (small_disk / "filler").write_bytes(bytes(shutil.disk_usage(small_disk).free - 20_000))
    assert (
        "No space left"
        in hebbsim("run", write_job(ENDLESS), "-o", small_disk / "run", ranks=2, status=1).stderr
    )


def test_a_folder_that_cannot_be_written(write_job, small_disk):
    subprocess.run(["mount", "-o", "remount,ro", small_disk], check=True, timeout=30)
    assert (
        "Read-only" in hebbsim("run", write_job(ENDLESS), "-o", small_disk / "run", ranks=2, status=2).stderr
    )


def test_a_folder_that_has_gone(write_job, tmp_path):
    process = start(
        "run", write_job(ENDLESS), "-o", tmp_path / "run", *settings(checkpoint__every_steps=5000), ranks=2
    )
    wait_until((tmp_path / "run" / "checkpoint.h5").exists, process)
    (tmp_path / "run").rename(tmp_path / "elsewhere")
    assert str(tmp_path / "run") in finish(process, 1).stderr
    steps = report(tmp_path / "elsewhere")["checkpoint_step"] + 1
    assert "warning" not in hebbsim("resume", tmp_path / "elsewhere", "--steps", steps).stderr


def test_a_job_too_large_for_memory(tmp_path):
    job = JOBS / "million" / "chain.cfg"
    printed = hebbsim(
        "run", job, "-o", tmp_path / "run", *settings(network__primitives="1e10"), ranks=2, status=2
    ).stderr
    assert printed.count("too large for memory") == 1
    assert (
        "chain.cfg"
        in hebbsim("run", job, "-o", tmp_path / "run", env={"SLURM_MEM_PER_NODE": "500"}, status=2).stderr
    )
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("membership", "limit_file"),
    [("0::/slurm/job/step", "slurm/memory.max"), ("4:memory:/job/step", "memory/job/memory.limit_in_bytes")],
)
def test_a_job_too_large_for_its_cgroup(write_job, tmp_path, membership, limit_file):
    """The process is shown a made-up tree of cgroups, with the limit on an ancestor of its own."""
    limit = tmp_path / "cgroups" / limit_file
    limit.parent.mkdir(parents=True)
    limit.write_text("500000000\n")
    show = 'mount --bind "$1" /sys/fs/cgroup; mount --bind "$2" /proc/$$/cgroup; shift 2; exec "$@"'
    files = [tmp_path / "cgroups", write_job(membership + "\n", "membership")]
    inside = ["unshare", "--mount", "sh", "-ec", show, "sh", *files]
    job = JOBS / "million" / "chain.cfg"
    assert "they have 500 MB" in hebbsim("run", job, "-o", tmp_path / "run", prefix=inside, status=2).stderr
    assert "this machine has 500 MB" in hebbsim("check", job, prefix=inside).stderr


def test_slurm_memory_for_each_cpu_is_shared_by_the_ranks(tmp_path):
    job, granted = JOBS / "million" / "chain.cfg", {"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "4"}
    assert "they have 210 MB" in hebbsim("run", job, "-o", tmp_path, ranks=2, env=granted, status=2).stderr


def test_a_failed_allocation_on_one_rank(write_job, tmp_path):
    """Learning starts after the first checkpoint, and takes the second rank past its ulimit."""
    job = write_job(
        ENDLESS + "learning = { periods = { start = 12; }; }; checkpoint = { every_steps = 10; };"
    )
    size, folder = settings(network__primitives=4001), tmp_path / "run"
    limit = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || ulimit -d 100000; exec "$@"'
    failed = hebbsim("run", job, "-o", folder, *size, ranks=2, wrapper=["sh", "-c", limit, "sh"], status=1)
    assert "out of memory" in failed.stderr
    assert not report(folder)["complete"]
    assert "resuming from step 10\n" in hebbsim("resume", folder, "--steps", 12).stderr
    run(job, tmp_path / "straight", *size, *settings(steps=12))
    assert_same_results(folder, tmp_path / "straight")


def test_an_export_too_large_for_the_disk(small_disk):
    printed = hebbsim(
        "export", JOBS / "million" / "chain.cfg", "-o", small_disk / "edges.h5", ranks=2, status=2
    ).stderr
    assert "--primitives" in printed
    assert not list(small_disk.iterdir())


def test_learned_weights_that_would_outgrow_memory(write_job, tmp_path):
    job, size = write_job(ENDLESS + "learning = { };"), settings(steps=2, network__primitives=801)
    printed = hebbsim(
        "run", job, "-o", tmp_path / "run", *size, env={"SLURM_MEM_PER_NODE": "50"}, status=75
    ).stderr
    ranks = int(re.search(r"resume on at least (\d+) ranks", printed)[1])
    hebbsim("resume", tmp_path / "run", ranks=ranks, env={"SLURM_MEM_PER_NODE": str(50 * ranks)})
    straight = run(job, tmp_path / "straight", *size)
    assert_same_results(tmp_path / "run", tmp_path / "straight")
    assert straight["stored_synapse_bytes"] <= 5 * check(job, *size)["synapses"]
