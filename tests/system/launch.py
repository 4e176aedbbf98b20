"""Launches the real program on real ranks, each time with a time-out, and reads what it wrote."""

import contextlib
import json
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
JOBS = ROOT / "jobs"
PROGRAM = os.environ.get("HEBBSIM", str(ROOT / "build" / "hebbsim"))
TIMEOUT = 240

# Shared memory only, no probing of fabrics or displays, and no spinning when ranks outnumber cores.
QUIET_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    # Two launchers that share a session folder can remove it from under each other.
    "OMPI_MCA_orte_top_session_dir": f"{tempfile.gettempdir()}/hebbsim-test-mpi-{os.getpid()}",
    "OMP_WAIT_POLICY": "passive",
    "HWLOC_COMPONENTS": "-gl",
}


def start(*arguments, ranks=1, threads=1, env=None, cwd=None, wrapper=(), prefix=(), hosts=None):
    """Starts the program in a process group of its own."""
    placement = ["--host", hosts] if hosts else []
    launcher = ["mpirun", "--bind-to", "none", *placement, "-np", str(ranks)] if ranks > 1 else []
    return subprocess.Popen(
        [*prefix, *launcher, *wrapper, PROGRAM, *map(str, arguments)],
        env={**os.environ, **QUIET_MPI, "OMP_NUM_THREADS": str(threads), **(env or {})},
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        start_new_session=True,
    )


def ranks_of(process):
    """The process ids of the ranks that a launcher has started."""
    found = []
    for children in Path(f"/proc/{process.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            found += [int(child) for child in children.read_text().split()]
    return sorted(found)


def kill(process):
    for pid in [*ranks_of(process), process.pid]:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.communicate(timeout=TIMEOUT)


def finish(process, status=0, timeout=TIMEOUT):
    try:
        out, err = process.communicate(timeout=timeout)
    except subprocess.TimeoutExpired:
        kill(process)
        raise
    assert status in (None, process.returncode), f"status {process.returncode}\n{out}\n{err}"
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def hebbsim(*arguments, status=0, timeout=TIMEOUT, **options):
    return finish(start(*arguments, **options), status, timeout)


def refusal(*arguments):
    """With a second of processor time and 32 MB, beyond which the kernel ends the process."""
    return hebbsim(*arguments, status=2, prefix=["prlimit", "--cpu=1", f"--data={32 << 20}"]).stderr


def settings(**values):
    """--set options. A double underscore stands for a dot: settings(cell__threshold=0.9)."""
    return [part for key, value in values.items() for part in ("--set", f"{key.replace('__', '.')}={value}")]


def report(folder):
    return json.loads(hebbsim("report", folder, "--json").stdout)


def check(job, *arguments):
    return json.loads(hebbsim("check", job, "--json", *arguments).stdout)


def run(job, folder, *arguments, command="run", **options):
    """Runs a job to its end, and returns the report."""
    hebbsim(command, job, "-o", folder, *arguments, **options)
    return report(folder)


def wait_until(condition, process=None, timeout=TIMEOUT):
    deadline = time.monotonic() + timeout
    while not condition():
        assert process is None or process.poll() is None, f"it ended early: {process.communicate()}"
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def datasets(path, leave_out=("job", "job_json", "run", "summary")):
    """All the datasets of an HDF5 file, or of a folder's results, but for those that describe the launch."""
    found = {}

    def take(name, item):
        if isinstance(item, h5py.Dataset) and name.split("/")[0] not in leave_out:
            found[name] = item[...]

    with h5py.File(Path(path) / "results.h5" if Path(path).is_dir() else path) as file:
        file.visititems(take)
    return found


def assert_same_datasets(a, b, **options):
    first, second = datasets(a, **options), datasets(b, **options)
    assert first
    assert first.keys() == second.keys()
    for name, values in first.items():
        np.testing.assert_array_equal(values, second[name], err_msg=name)


def assert_same_results(a, b):
    assert report(a)["digest"] == report(b)["digest"]
    assert_same_datasets(a, b)
