"""Under mpirun every rank runs the whole script and sees all cells; only the engine is divided."""

import functools
from typing import Any, TypeVar

from ..errors import SimulationError
from ..library import has_other_ranks

Value = TypeVar("Value")


@functools.cache
def world() -> Any:
    """mpi4py's, or None for a lone process."""
    if not has_other_ranks():
        return None
    try:
        from mpi4py import MPI
    except ImportError:
        raise SimulationError("a PyNN script needs mpi4py to run on several ranks; install it") from None
    return MPI.COMM_WORLD


def rank() -> int:
    """This process's MPI rank."""
    return int(world().rank) if world() else 0


def num_processes() -> int:
    """The number of MPI ranks."""
    return int(world().size) if world() else 1


def agreed(value: Value) -> Value:
    """Rank 0's value, since a generator with no seed draws differently on each rank. Collective."""
    shared: Value = world().bcast(value) if world() else value
    return shared
