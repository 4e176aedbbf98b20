"""Finds libhebbsim, and declares its calls. Nothing is loaded until a simulation needs it."""

import atexit
import ctypes
import functools
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from ctypes import POINTER, c_bool, c_char_p, c_int, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from .errors import BadInputError, SimulationError
from .needs import NEEDS

NAME = "libhebbsim.so.1"
OK, FAILED, BAD_INPUT, STOPPED = 0, 1, 2, 75

Watcher = ctypes.CFUNCTYPE(c_bool, c_void_p, c_int64)


class Probe(ctypes.Structure):
    _fields_ = (
        ("field", c_char_p),
        ("ids", c_void_p),
        ("count", c_int64),
        ("every", c_int64),
        ("values", c_void_p),
    )


class RunOptions(ctypes.Structure):
    _fields_ = (
        ("keeps_spikes", c_bool),
        ("probes", POINTER(Probe)),
        ("probe_count", c_int64),
        ("watch", Watcher),
        ("context", c_void_p),
    )


class Request(ctypes.Structure):
    _fields_ = (
        ("command", c_char_p),
        ("path", c_char_p),
        ("text", c_char_p),
        ("settings", POINTER(c_char_p)),
        ("folder", c_char_p),
        ("resumes", c_bool),
        ("replaces", c_bool),
    )


# Each call's result and arguments. A communicator is a pointer or an int, and both travel as pointers.
POINTED, TEXT = c_void_p, c_char_p
CALLS: dict[str, tuple[Any, ...]] = {
    "last_error": (TEXT,),
    "mpi_start": (c_int, POINTED),
    "work": (c_int, POINTED, POINTED),
    "mpi_end": (None,),
    "simulation_from_text": (c_int, POINTED, TEXT, POINTED, POINTED),
    "simulation_from_file": (c_int, POINTED, TEXT, POINTED, POINTED),
    "simulation_load": (c_int, POINTED, TEXT, POINTED, POINTED),
    "simulation_copy": (c_int, POINTED, POINTED),
    "simulation_take_over": (c_int, POINTED, POINTED),
    "simulation_free": (None, POINTED),
    "simulation_run": (c_int, POINTED, c_int64, POINTED),
    "simulation_fired": (POINTED, POINTED, POINTED),
    "simulation_reset": (c_int, POINTED),
    "simulation_stimulate": (c_int, POINTED, TEXT),
    "simulation_set": (c_int, POINTED, POINTED),
    "simulation_choose": (c_int, POINTED, TEXT, POINTED, POINTED),
    "simulation_get_state": (c_int, POINTED, TEXT, POINTED, c_int64, POINTED),
    "simulation_set_state": (c_int, POINTED, TEXT, POINTED, c_int64, POINTED),
    "simulation_weights": (c_int, POINTED, TEXT, TEXT, POINTED, POINTED),
    "simulation_set_weights": (c_int, POINTED, POINTED, c_int64),
    "simulation_record": (c_int, POINTED, TEXT, c_bool),
    "simulation_end_record": (c_int, POINTED),
    "simulation_save": (c_int, POINTED, TEXT, c_bool),
    "simulation_refuse": (c_int, POINTED, TEXT),
    "simulation_describe": (TEXT, POINTED),
    "simulation_steps": (c_int64, POINTED),
    "simulation_total_spikes": (c_int64, POINTED),
    "simulation_digest": (c_uint64, POINTED),
    "simulation_rank": (c_int, POINTED),
    "simulation_ranks": (c_int, POINTED),
}

# What must be done before MPI ends.
last_calls: list[Callable[[], None]] = []


def candidates() -> Iterator[Path]:
    """Inside this package; in the prefix of the program on the PATH; or beside it, as in a build folder."""
    yield Path(__file__).with_name("engine") / NAME
    if program := shutil.which("hebbsim"):
        folder = Path(program).resolve().parent
        for pattern in ("lib", "lib64", "lib/*-linux-*"):
            yield from sorted(folder.parent.glob(f"{pattern}/{NAME}"))
        yield folder / NAME


def find() -> str:
    found = os.environ.get("HEBBSIM_LIBRARY") or next((str(p) for p in candidates() if p.exists()), None)
    if not found:
        raise SimulationError(
            f"simulating needs the engine, and {NAME} was not found; put an installed hebbsim on the PATH, "
            f"or set HEBBSIM_LIBRARY to that file, or install this package again where it can build the "
            f"engine. {NEEDS}"
        )
    return str(found)


@functools.cache
def load() -> ctypes.CDLL:
    path = find()
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in CALLS.items():
            call = getattr(library, f"hebb_{name}")
            call.restype, call.argtypes = result, arguments
    except OSError as error:
        raise SimulationError(
            f"cannot load the engine: {error}; check HEBBSIM_LIBRARY, and install or load the MPI, "
            "parallel HDF5, libconfig, json-c, xxHash and METIS that it was built with"
        ) from None
    except AttributeError:
        raise SimulationError(
            f"{path} is older than this package; install the same release of both"
        ) from None
    return library


def check(status: int) -> None:
    if status != OK:
        message = load().hebb_last_error().decode(errors="replace")
        raise (BadInputError if status == BAD_INPUT else SimulationError)(message)


def has_other_ranks() -> bool:
    sizes = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
    return any(os.environ.get(name, "1") != "1" for name in sizes)


def finish() -> None:
    """A rank that dies of an exception must not wait for the others. Its launcher then ends them."""
    if hasattr(sys, "last_value") and has_other_ranks():
        return
    for call in last_calls:
        call()
    load().hebb_mpi_end()


@functools.cache
def world() -> c_void_p:
    handle = c_void_p()
    atexit.register(finish)
    check(load().hebb_mpi_start(ctypes.byref(handle)))
    return handle


def communicator(comm: Any) -> c_void_p:
    """That of mpi4py, or with None all ranks."""
    everyone = world()
    if comm is None:
        return everyone
    mpi = sys.modules.get("mpi4py.MPI")
    if not mpi or not isinstance(comm, mpi.Intracomm):
        raise BadInputError(f"comm is {comm!r:.60}; give a communicator of mpi4py, or leave it out")
    if mpi._handleof(mpi.COMM_WORLD) != everyone.value:
        raise SimulationError("mpi4py was built with another MPI than the engine; build both with the same")
    return c_void_p(mpi._handleof(comm))


def encode(text: Any, name: str) -> bytes:
    if not isinstance(text, str | os.PathLike) or b"\0" in (encoded := os.fsencode(text)):
        raise BadInputError(f"{name} is {text!r:.60}; give text with no null character")
    return encoded


def text_list(texts: Sequence[str]) -> "ctypes.Array[c_char_p]":
    return (c_char_p * (len(texts) + 1))(*(encode(text, "a setting") for text in texts), None)
