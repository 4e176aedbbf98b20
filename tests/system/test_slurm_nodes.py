"""The shipped scripts, under a real SLURM with two nodes."""

import re
import subprocess
import tempfile
from pathlib import Path

import pytest
from hosts import ADDRESSES, MPI_OVER_TCP, two_hosts
from launch import JOBS, assert_same_results, report, run, settings, wait_until
from networks import ENDLESS, KINDS
from test_slurm import CONFIGURATION, Slurm

pytestmark = pytest.mark.xdist_group("slurm-nodes")

# These take the place of the one-node cluster's lines with the same keys.
TWO_NODES = """
SlurmctldHost=one({one})
SlurmdSpoolDir={folder}/spool-%n
SlurmdPidFile={folder}/%n.pid
TmpFS=/dev/shm
NodeName=one,two NodeAddr={one},{two} CPUs=2 RealMemory=4000
"""


def configuration(folder):
    lines = (CONFIGURATION + TWO_NODES).format(folder=folder, **ADDRESSES).splitlines()
    return "".join({line.partition("=")[0]: f"{line}\n" for line in lines}.values())


class Cluster(Slurm):
    """Its commands are typed on host one."""

    def __init__(self, folder, hosts):
        super().__init__(folder)
        self.env.update(MPI_OVER_TCP)
        self.folder, self.hosts, self.daemons = folder, hosts, []

    def __call__(self, *command, cwd=None):
        return super().__call__(*self.hosts.one.prefix, f"--wd={cwd or self.folder}", *command)

    def start_daemon(self, host, *command):
        with open(self.folder / f"{command[0]}-{host.name}.log", "w") as log:
            self.daemons.append(
                subprocess.Popen([*host.prefix, *command], env=self.env, stdout=log, stderr=log)
            )

    def start(self):
        folder, one = self.folder, self.hosts.one
        folder.chmod(0o755)
        (folder / "slurm.conf").write_text(configuration(folder))
        self("mungekey", "-c", "-k", folder / "key")
        files = {"key-file": "key", "socket": "munge.sock", "pid-file": "m.pid", "seed-file": "seed"}
        self.start_daemon(one, "munged", "-Ff", *(f"--{key}={folder / name}" for key, name in files.items()))
        wait_until((folder / "munge.sock").exists, timeout=30)
        self.start_daemon(one, "slurmctld", "-D")
        for host in self.hosts:
            self.start_daemon(host, "slurmd", "-D")
        wait_until(lambda: self("sinfo", "-h", "-o", "%D %t") == "2 idle", timeout=60)

    def facts(self, job):
        return dict(re.findall(r"(\w+)=(\S*)", self("scontrol", "show", "job", job)))


@pytest.fixture(scope="module")
def slurm():
    with tempfile.TemporaryDirectory() as name:
        with two_hosts(Path(name)) as hosts:
            cluster = Cluster(Path(name), hosts)
            cluster.start()
            yield cluster
        for daemon in cluster.daemons:
            daemon.wait(timeout=60)


def test_one_job_on_both_nodes(slurm, write_job, tmp_path):
    job, folder, log = write_job(KINDS["learned"]), tmp_path / "run", tmp_path / "log"
    script = JOBS / "slurm" / "run.sbatch"
    number = slurm.submit("--nodes=2", "--ntasks=3", "-o", log, script, job, folder, cwd=tmp_path)
    assert slurm.outcome(number) == {"COMPLETED"}, log.read_text()
    assert (slurm.facts(number)["NodeList"], report(folder)["ranks"]) == ("one,two", 3)
    run(job, tmp_path / "straight")
    assert_same_results(folder, tmp_path / "straight")


def test_an_array_whose_last_task_requeues_finishes_every_task_once(slurm, write_job, tmp_path):
    """The last task has the array's own job id. It waits for the others, and then runs out of time."""
    text, seeds = ENDLESS.replace("1000000000", "300"), tmp_path / "seeds"
    job, script = write_job(text), JOBS / "slurm" / "array.sbatch"
    options = ["--array=1-3", "--hold", "--nodes=2", "--ntasks=2", "-o", tmp_path / "%a.out"]
    array = slurm.submit(*options, script, job, seeds, cwd=JOBS.parent)
    tasks = {seed: f"{array}_{seed}" for seed in (1, 2, 3)}

    slurm("scontrol", "release", f"{tasks[1]},{tasks[2]}")
    assert slurm.outcome(f"{tasks[1]},{tasks[2]}") == {"COMPLETED"}
    job.write_text(text + "checkpoint = { stop_after_minutes = 0.0001; every_steps = 1; };")
    slurm("scontrol", "release", tasks[3])
    wait_until((seeds / "seed-3" / "stopped").exists)
    job.write_text(text)
    assert slurm.outcome(array) == {"COMPLETED"}

    assert slurm.facts(tasks[3])["JobId"] == array
    assert [slurm.facts(task)["Restarts"] for task in tasks.values()] == ["0", "0", "1"]
    for seed in tasks:
        assert (tmp_path / f"{seed}.out").read_text().count("complete: 300 of 300 steps") == 1
        run(job, tmp_path / f"straight-{seed}", *settings(seed=seed))
        assert_same_results(seeds / f"seed-{seed}", tmp_path / f"straight-{seed}")
