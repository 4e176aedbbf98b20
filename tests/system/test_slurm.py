"""The shipped scripts, under a real one-node SLURM on loopback."""

import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from as_user import THREE
from benchmark_tool import benchmark
from launch import JOBS, PROGRAM, QUIET_MPI, assert_same_results, report, run, settings, wait_until
from networks import ENDLESS
from test_evolve import JOB as SEARCH

pytestmark = pytest.mark.xdist_group("slurm")

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.sock,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/ctld.pid
SlurmdPidFile={folder}/d.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=debug Nodes=ALL Default=YES
"""


class Slurm:
    def __init__(self, folder):
        self.env = {
            **os.environ,
            **QUIET_MPI,
            "SLURM_CONF": f"{folder}/slurm.conf",
            "HEBBSIM": PROGRAM,
            "LC_ALL": "C",
        }
        self.env.pop("OMP_NUM_THREADS", None)

    def __call__(self, *command, cwd=None):
        return subprocess.run(
            command, env=self.env, cwd=cwd, capture_output=True, text=True, timeout=60, check=False
        ).stdout.strip()

    def submit(self, *arguments, cwd):
        job = self("sbatch", "--parsable", *arguments, cwd=cwd)
        assert job.isdigit()
        return job

    def type_in_shell(self, *options, lines, cwd):
        """Types into the shell of srun --pty, and returns what the terminal showed."""
        return subprocess.run(
            ["script", "--quiet", "--command", f"srun {' '.join(options)} --pty bash --norc", "/dev/null"],
            input="".join(f"{line}\n" for line in (*lines, "exit")),
            env={**self.env, "HISTFILE": ""},
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=60,
            check=False,
        ).stdout

    def outcome(self, job):
        def states():
            return set(self("squeue", "-h", "-t", "all", "-j", job, "-o", "%T").split())

        wait_until(lambda: states() and states() <= {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT"})
        return states()


@pytest.fixture(scope="module")
def slurm():
    assert socket.gethostname() == "localhost", "run the tests under tools/loopback"
    with tempfile.TemporaryDirectory() as name:
        folder, daemons = Path(name), []
        folder.chmod(0o755)
        (folder / "state").mkdir()
        (folder / "spool").mkdir()
        (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
        cluster = Slurm(folder)

        def start_daemon(*command):
            with open(folder / f"{command[0]}.log", "w") as log:
                daemons.append(subprocess.Popen(command, env=cluster.env, stdout=log, stderr=log))

        try:
            cluster("mungekey", "-c", "-k", folder / "key")
            start_daemon(
                "munged",
                "-F",
                "-f",
                f"--key-file={folder}/key",
                f"--socket={folder}/munge.sock",
                f"--pid-file={folder}/m.pid",
                f"--seed-file={folder}/seed",
            )
            wait_until((folder / "munge.sock").exists, timeout=30)
            start_daemon("slurmctld", "-D")
            start_daemon("slurmd", "-D", "-N", "localhost")
            wait_until(lambda: cluster("sinfo", "-h", "-o", "%t") == "idle", timeout=60)
            yield cluster
            cluster("scancel", "--partition=debug")
            wait_until(lambda: not cluster("squeue", "-h"), timeout=60)
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait(timeout=60)


def test_a_signalled_job_requeues_itself_and_ends_as_a_straight_run(slurm, write_job, tmp_path):
    job, folder = (
        write_job(ENDLESS + "checkpoint = { every_steps = 500; };", "my job.cfg"),
        tmp_path / "résultats 1",
    )
    number = slurm.submit("-n", "2", "-c", "2", JOBS / "slurm" / "run.sbatch", job, folder, cwd=tmp_path)
    wait_until((folder / "checkpoint.h5").exists)
    slurm("scancel", "-b", "-s", "USR1", number)
    wait_until((folder / "stopped").exists)
    # The job has no end, so that the signal cannot come too late. Give it one for the second launch.
    steps = report(folder)["steps"] + 100
    job.write_text(job.read_text().replace("1000000000", str(steps)))
    assert slurm.outcome(number) == {"COMPLETED"}, (tmp_path / f"hebbsim-{number}.out").read_text()
    assert "Restarts=1" in slurm("scontrol", "show", "job", number)
    found = report(folder)
    assert (found["complete"], found["ranks"], found["threads"]) == (True, 2, 2)
    run(job, tmp_path / "straight")
    assert_same_results(folder, tmp_path / "straight")


def test_studies_that_run_out_of_time_are_requeued_and_resumed(slurm, write_job, tmp_path):
    texts = {
        "evolve": SEARCH,
        "trials": SEARCH[: SEARCH.index("evolve")].replace("count = 10;", "count = 300;"),
    }
    limit = "checkpoint = { stop_after_minutes = 0.0001; every_steps = 1; };"
    jobs = {kind: write_job(text + limit, f"{kind}.cfg") for kind, text in texts.items()}
    script = JOBS / "slurm" / "run.sbatch"
    numbers = {kind: slurm.submit("-n", "2", script, jobs[kind], kind, cwd=tmp_path) for kind in jobs}
    for kind, job in jobs.items():
        wait_until((tmp_path / kind / "stopped").exists)
        job.write_text(texts[kind])
    for kind, number in numbers.items():
        assert slurm.outcome(number) == {"COMPLETED"}
        assert "resuming" in (tmp_path / f"hebbsim-{number}.out").read_text()
        run(jobs[kind], tmp_path / f"straight-{kind}", command=kind)
        assert_same_results(tmp_path / kind, tmp_path / f"straight-{kind}")


def test_a_job_that_fails_is_not_requeued(slurm, write_job, tmp_path):
    number = slurm.submit(
        JOBS / "slurm" / "run.sbatch", write_job("stepz = 1;"), tmp_path / "run", cwd=tmp_path
    )
    assert slurm.outcome(number) == {"FAILED"}
    assert "Restarts=0" in slurm("scontrol", "show", "job", number)
    assert 'did you mean "steps"' in (tmp_path / f"hebbsim-{number}.out").read_text()


def test_an_array_of_seeds_and_a_study(slurm, write_job, tmp_path):
    job = write_job(ENDLESS + 'trials = { count = 4; cases = ( { name = "alone"; members = 1; } ); };')
    script = JOBS / "slurm" / "array.sbatch"
    number = slurm.submit(
        "--array=1-2",
        "-n",
        "1",
        "-o",
        tmp_path / "%a.out",
        script,
        job,
        tmp_path / "seeds",
        *settings(steps=20),
        cwd=JOBS.parent,
    )
    assert slurm.outcome(number) == {"COMPLETED"}
    straight = run(job, tmp_path / "straight", *settings(steps=20, seed=2), command="trials")
    assert (
        report(tmp_path / "seeds" / "seed-1")["digest"]
        != report(tmp_path / "seeds" / "seed-2")["digest"]
        == straight["digest"]
    )


def test_the_last_task_of_an_array_requeues_only_itself(slurm, write_job, tmp_path):
    job, script = write_job(ENDLESS + "checkpoint = { every_steps = 500; };"), JOBS / "slurm" / "array.sbatch"
    number = slurm.submit("--array=1-2", "-o", tmp_path / "%a.out", script, job, tmp_path, cwd=JOBS.parent)

    def show(task):
        return slurm("scontrol", "show", "job", f"{number}_{task}")

    for task in (1, 2):
        wait_until((tmp_path / f"seed-{task}" / "checkpoint.h5").exists)
    assert show(2).startswith(f"JobId={number} ")
    slurm("scancel", "-b", "-s", "USR1", f"{number}_2")
    wait_until(lambda: "Restarts=1" in show(2))
    first = show(1)
    slurm("scancel", number)
    assert "JobState=RUNNING" in first
    assert "Restarts=0" in first


def test_srun_without_the_plugin_is_refused_with_what_to_type(slurm, tmp_path):
    command = ("-n", "2", PROGRAM, "run", THREE, "-o", tmp_path / "run")
    slurm("srun", "--mpi=none", "-o", tmp_path / "log", *command)
    assert 'use "srun --mpi=pmix -n 2"' in (tmp_path / "log").read_text()
    assert not (tmp_path / "run").exists()
    slurm("srun", "--mpi=pmix", *command)
    assert report(tmp_path / "run")["ranks"] == 2


def test_a_lone_run_works_in_a_batch_script_of_many_tasks(slurm, tmp_path):
    script = f'"$HEBBSIM" run "{THREE}" -o alone && srun -n 1 "$HEBBSIM" run "{THREE}" -o one'
    assert slurm.outcome(slurm.submit("-n", "2", "--wrap", script, cwd=tmp_path)) == {"COMPLETED"}
    assert report(tmp_path / "alone")["digest"] == report(tmp_path / "one")["digest"]


@pytest.mark.parametrize("plugin", ["none", "pmi2", "pmix"])
def test_commands_work_in_an_srun_shell_of_many_tasks(slurm, tmp_path, plugin):
    start = f'"$HEBBSIM" run "{THREE}" < /dev/null -o'
    lines = [
        f'"$HEBBSIM" check "{THREE}" --json > checked',
        f"{start} alone",
        f"srun --overlap --mpi=pmix -n 2 {start} srun",
        f"mpirun -np 2 {start} mpirun",
    ]
    shown = slurm.type_in_shell("-n", "2", f"--mpi={plugin}", lines=lines, cwd=tmp_path)
    for name, ranks in {"alone": 1, "srun": 2, "mpirun": 2}.items():
        assert (tmp_path / name).exists(), shown
        assert report(tmp_path / name)["ranks"] == ranks
    assert json.loads((tmp_path / "checked").read_text())["primitives"] == 3


@pytest.mark.parametrize("script", ["run", "scaling"])
def test_the_scripts_give_srun_the_plugin_that_the_program_names(slurm, write_job, tmp_path, script):
    mpich_build = """#!/bin/sh
    case $1 in --srun-plugin) echo pmi2 ;; kind | report) echo run ;;
    *) mkdir -p "$4"; echo "PMI-2 rank $PMI_RANK" ;; esac
    """
    program = write_job(mpich_build, "hebbsim")
    program.chmod(0o755)
    arguments = ["job.cfg", "run"] if script == "run" else ["run"]
    options = ("-n", "2", "-o", "log", f"--export=ALL,HEBBSIM={program}")
    number = slurm.submit(*options, JOBS / "slurm" / f"{script}.sbatch", *arguments, cwd=tmp_path)
    assert slurm.outcome(number) == {"COMPLETED"}
    assert "PMI-2 rank 1" in (tmp_path / "log").read_text()


def test_measured_scaling_is_laid_over_the_projection(slurm, tmp_path):
    folder, log = tmp_path / "my scaling", tmp_path / "log"
    script = JOBS / "slurm" / "scaling.sbatch"
    number = slurm.submit("-n", "3", "-o", log, script, folder, "11", "4", "20", cwd=JOBS.parent)
    assert slurm.outcome(number) == {"COMPLETED"}, log.read_text()
    found = {path.stem: json.loads(path.read_text()) for path in folder.iterdir()}
    assert {name: (each["ranks"], each["primitives"], each["steps"]) for name, each in found.items()} == {
        **{f"strong-{ranks}": (ranks, 11, 20) for ranks in (1, 2, 3)},
        **{f"weak-{ranks}": (ranks, 4 * ranks + 1, 20) for ranks in (1, 2, 3)},
    }
    assert found["strong-1"]["digest"] == found["strong-3"]["digest"]
    printed = benchmark("--cluster", folder).stdout
    assert "| strong | 11 | 3 |" in printed
    assert "| weak | 13 | 3 |" in printed
    assert (folder / "scaling.png").read_bytes().startswith(b"\x89PNG")
