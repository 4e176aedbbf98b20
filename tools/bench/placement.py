"""Binds what is launched to cores, as a cluster would. Each prefix is the words to put before a command."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

# Its arguments are the cores of ranks 0 and 1, and then the command.
BIND_RANK = 'core=$0; [ "$OMPI_COMM_WORLD_RANK" = 0 ] || core=$1; shift; exec taskset -c "$core" "$@"'


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """All that is launched within runs on the same core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def two_cores() -> tuple[int, int]:
    """Not two threads of one core, if that can be helped. They are the same if there is no other."""

    def siblings(core: int) -> str:
        path = Path(f"/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list")
        return path.read_text() if path.exists() else str(core)

    cores = os.sched_getaffinity(0)
    last = max(cores)
    return max((core for core in cores if siblings(core) != siblings(last)), default=min(cores)), last


def on_core(core: int) -> list[str]:
    return ["taskset", "-c", str(core)]


def unbound_ranks(ranks: int, *options: str) -> list[str]:
    return ["mpirun", "--oversubscribe", "--bind-to", "none", *options, "-np", str(ranks)]


def two_ranks(*options: str) -> list[str]:
    """mpirun's own binding would take no account of `taskset`, nor of hosts that share a machine."""
    return [*unbound_ranks(2, *options), "sh", "-c", BIND_RANK, *map(str, two_cores())]


def two_threads() -> list[str]:
    places = ",".join(f"{{{core}}}" for core in two_cores())
    return ["env", "OMP_NUM_THREADS=2", "OMP_PROC_BIND=true", f"OMP_PLACES={places}"]
