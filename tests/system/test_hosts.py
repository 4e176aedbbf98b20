"""Ranks on two hosts end with the straight run's results or with a clear refusal, and never hang."""

import os
import shutil

import h5py
import pytest
from hosts import two_hosts
from launch import (
    assert_same_datasets,
    assert_same_results,
    finish,
    hebbsim,
    report,
    run,
    settings,
    start,
    wait_until,
)
from networks import ENDLESS, KINDS

# Long enough to last from one launch into the next.
CACHE_SECONDS = 4
# A launch that takes longer has hung.
PATIENCE = 60

LEARNING = KINDS["learned"]
TRIALS = ENDLESS.replace("1000000000", "20") + (
    'trials = { count = 8; cases = ( { name = "alone"; members = 1; } ); };'
)


@pytest.fixture
def hosts(tmp_path_factory):
    with two_hosts(tmp_path_factory.mktemp("hosts")) as both:
        yield both


@pytest.fixture
def on_both(hosts):
    """Launches the program with ranks on both hosts."""

    def launch(*arguments, ranks=(1, 1), **options):
        return hebbsim(*arguments, timeout=PATIENCE, **hosts.across(*ranks), **options)

    return launch


@pytest.fixture
def cached(hosts, tmp_path):
    return hosts.cache_names(tmp_path / "cached", CACHE_SECONDS)


@pytest.fixture
def local(hosts, tmp_path):
    return hosts.unshare(tmp_path / "local")


def assert_same_checkpoints(a, b):
    assert_same_datasets(a, b, leave_out=("job", "results"))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", ["run", "trials"])
def test_two_hosts_give_the_straight_results(on_both, write_job, tmp_path, command):
    job = write_job(LEARNING if command == "run" else TRIALS)
    run(job, tmp_path / "straight", command=command)
    on_both(command, job, "-o", tmp_path / "spread", ranks=(2, 2))
    assert_same_results(tmp_path / "straight", tmp_path / "spread")


def test_resume_on_other_ranks_and_hosts(on_both, write_job, tmp_path):
    job, straight, split = write_job(LEARNING), tmp_path / "straight", tmp_path / "split"
    run(job, straight)
    on_both("run", job, "-o", split, *settings(steps=5))
    hebbsim("resume", split, "--steps", 28)
    on_both("resume", split, "--steps", 60, *settings(partition__method="cyclic"), ranks=(1, 2))
    assert_same_results(straight, split)
    assert_same_checkpoints(straight / "checkpoint.h5", split / "checkpoint.h5")


def test_hosts_with_different_instruction_sets_and_threads(on_both, write_job, tmp_path):
    """Host one uses the best instruction set that it has, and one thread."""
    job, folder = write_job(LEARNING), tmp_path / "mixed"
    differ = '[ "$(hostname)" = one ] || export HEBBSIM_ISA=portable OMP_NUM_THREADS=3; exec "$@"'
    on_both("run", job, "-o", folder, ranks=(1, 2), wrapper=["sh", "-c", differ, "sh"])
    run(job, tmp_path / "straight")
    assert_same_results(tmp_path / "straight", folder)
    with h5py.File(folder / "results.h5") as mixed, h5py.File(tmp_path / "straight" / "results.h5") as alone:
        assert dict(mixed.attrs).keys() == dict(alone.attrs).keys()
        assert (mixed.attrs["ranks"], mixed.attrs["threads"]) in [(3, 1), (3, 3)]


def test_the_file_system_of_these_tests_does_cache_names(hosts, tmp_path):
    cached = hosts.cache_names(tmp_path / "cached", seconds=3600)
    hosts.one("sh", "-c", 'echo old > "$0/name"', cached)
    hosts.two("sh", "-c", 'test -e "$0/name" && test ! -e "$0/moved"', cached)
    hosts.one("sh", "-c", 'mv "$0/name" "$0/moved" && echo new > "$0/name"', cached)
    hosts.two("sh", "-c", 'echo astray >> "$0/name" && test ! -e "$0/moved"', cached)
    assert (cached / "name").read_text() == "new\n"
    assert (cached / "moved").read_text() == "old\nastray\n"


def test_cached_names_damage_neither_checkpoint(on_both, cached, write_job, tmp_path):
    job, straight, folder = write_job(LEARNING), tmp_path / "straight", cached / "run"
    run(job, straight)
    on_both("run", job, "-o", folder, *settings(steps=40, checkpoint__every_steps=4))
    fallback = shutil.copytree(folder, cached / "fallback")
    (fallback / "checkpoint.h5").unlink()
    for each, step in [(folder, 40), (fallback, 36)]:
        assert report(each)["checkpoint_step"] == step
        assert f"from step {step}" in on_both("resume", each, "--steps", 60).stderr
        assert_same_results(straight, each)
        assert_same_checkpoints(straight / "checkpoint.h5", each / "checkpoint.h5")


def test_cached_names_do_not_mislead_a_second_resume(on_both, cached, write_job, tmp_path):
    """To host two, checkpoint.h5 is still the file that it read in the first: now the previous one."""
    job, folder = write_job(LEARNING), cached / "run"
    run(job, tmp_path / "straight")
    on_both("run", job, "-o", folder, *settings(steps=20))
    on_both("resume", folder, "--steps", 40)
    on_both("resume", folder, "--steps", 60)
    assert_same_results(tmp_path / "straight", folder)


@pytest.mark.parametrize("command", ["run", "trials"])
def test_cached_names_do_not_mix_a_forced_run_with_the_old(on_both, cached, write_job, tmp_path, command):
    """The old files live on under other names, as they do on NFS while a reader has them open."""
    job, folder = write_job(LEARNING if command == "run" else TRIALS), cached / "run"
    on_both(command, job, "-o", folder, *settings(seed=5))
    kept = shutil.copytree(folder, cached / "kept", copy_function=os.link, ignore=lambda *_: ["lock"])
    before = contents(kept)
    on_both(command, job, "-o", folder, "--force")
    assert contents(kept) == before
    run(job, tmp_path / "straight", command=command)
    assert_same_results(tmp_path / "straight", folder)
    if command == "run":
        assert_same_checkpoints(tmp_path / "straight" / "checkpoint.h5", folder / "checkpoint.h5")


def test_cached_names_do_not_mix_one_export_with_the_last(on_both, cached, write_job, tmp_path):
    job = write_job(LEARNING)
    for seed in (1, 2, 3):
        options = ["--force", *settings(seed=seed)]
        on_both("export", job, "-o", cached / "network.h5", *options)
        hebbsim("export", job, "-o", tmp_path / "straight.h5", *options)
        assert_same_datasets(tmp_path / "straight.h5", cached / "network.h5")
    assert {path.name for path in cached.iterdir()} == {
        "network.h5",
        "network_circuit_config.json",
        "network_edge_types.csv",
        "network_node_types.csv",
    }


@pytest.mark.parametrize("made", ["by the run", "beforehand"])
@pytest.mark.parametrize("command", ["run", "trials", "export"])
def test_an_unshared_folder_is_refused(hosts, on_both, local, write_job, command, made):
    job, folder = write_job(TRIALS if command == "trials" else LEARNING), local / "out"
    if made == "beforehand":
        for host in hosts:
            host.view(folder).mkdir()
    output = folder / "network.h5" if (command, made) == ("export", "beforehand") else folder
    assert "is not shared" in on_both(command, job, "-o", output, status=2).stderr
    for host in hosts:
        assert not any(contents(host.view(local)).values())
    hebbsim(command, job, "-o", output, prefix=hosts.one.prefix)  # nothing is left in the way


@pytest.mark.parametrize("holders", [["one"], ["one", "two"]], ids="+".join)
def test_resume_in_an_unshared_folder_is_refused(hosts, on_both, local, write_job, tmp_path, holders):
    run(write_job(LEARNING), tmp_path / "begun", *settings(steps=20))
    for host in hosts:
        if host.name in holders:
            shutil.copytree(tmp_path / "begun", host.view(local / "run"))
    before = [contents(host.view(local)) for host in hosts]
    assert "is not shared" in on_both("resume", local / "run", "--steps", 60, status=2).stderr
    assert [contents(host.view(local)) for host in hosts] == before


def test_a_cut_link_ends_the_run_which_then_resumes(hosts, on_both, write_job, tmp_path):
    job, folder, options = write_job(ENDLESS), tmp_path / "run", hosts.across()
    options["env"]["HEBBSIM_LINK_TIMEOUT"] = "3"
    process = start("run", job, "-o", folder, *settings(checkpoint__every_steps=200), **options)
    wait_until((folder / "checkpoint.h5").exists, process, PATIENCE)
    assert [len(host.ranks()) for host in hosts] == [1, 1]
    hosts.set_link("down")
    wait_until(lambda: not any(host.ranks() for host in hosts), timeout=PATIENCE)
    ended = finish(process, status=None, timeout=PATIENCE)
    assert ended.returncode not in (0, 75)
    assert "a node or a link must be down" in ended.stderr
    hosts.set_link("up")
    steps = report(folder)["steps"] + 300
    on_both("resume", folder, "--steps", steps)
    run(job, tmp_path / "straight", *settings(steps=steps))
    assert_same_results(tmp_path / "straight", folder)
