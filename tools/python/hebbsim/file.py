"""Opens a results file, and turns every way in which that fails into one line."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py

from .errors import ResultsError

FORMAT = "hebbsim-results"
FORMAT_VERSION = 1


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """HDF5 reports a damaged file by any of these exceptions, and only once the damaged part is read."""
    try:
        yield
    except PermissionError:
        raise ResultsError(f"{path}: permission denied; ask its owner for the right to read it") from None
    except (OSError, KeyError, RuntimeError, ValueError):
        raise ResultsError(
            f"{path}: damaged, being written, or not a results file; try again, or mend a killed run with "
            '"hebbsim resume"'
        ) from None


def attribute(file: h5py.File, name: str) -> Any:
    """A root attribute as a plain Python value, or None."""
    value = file.attrs.get(name)
    value = value.tolist() if hasattr(value, "tolist") else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def read_json(file: h5py.File, path: str) -> dict[str, Any]:
    return dict(json.loads(file[path][...].tobytes()))


def _check_format(file: h5py.File, path: Path) -> None:
    version = attribute(file, "format_version")
    if attribute(file, "format") != FORMAT or not isinstance(version, int):
        raise ResultsError(f"{path}: not a hebbsim results file; give the folder that followed -o")
    if version > FORMAT_VERSION:
        raise ResultsError(
            f"{path}: this results file has the newer format version {version}, and this package reads up to "
            f"{FORMAT_VERSION}; upgrade the Python package hebbsim"
        )


def open_file(given: Path) -> h5py.File:
    path = given / "results.h5" if os.path.isdir(given) else given
    with reading(path):
        if not path.exists() and (given / "sweep.csv").exists() and (given / "0").is_dir():
            raise ResultsError(
                f"{given}: this folder holds a sweep; give one of its points, such as {given / '0'}"
            )
        if not path.exists() and (given / "resolved.cfg").exists():
            raise ResultsError(f'{given}: the run has no results yet; wait for it, or use "hebbsim resume"')
        if not path.exists():
            raise ResultsError(f"{given}: found no run here; give the folder that followed -o")
        # No lock, so that a reader never hinders a run. No cache, so that a search reads values, not chunks.
        # HDF5 shares a file between handles of one driver, and would then refuse the user's own h5py.File.
        file = h5py.File(path, "r", driver="stdio", locking=False, rdcc_nbytes=0)
        try:
            _check_format(file, path)
        except BaseException:
            file.close()
            raise
    return file
