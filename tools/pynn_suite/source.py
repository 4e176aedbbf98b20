"""Fetches PyNN's source package, once."""

import hashlib
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

VERSION = "0.13.0"
SHA256 = "da2821e45055a88de6cf34896067eaaebcabbfdfb7883dd147353e7b78617815"
FOLDER = Path(__file__).resolve().parents[2] / "build" / f"pynn-{VERSION}"


def fetch() -> Path:
    """The folder in which it is unpacked."""
    if FOLDER.exists():
        return FOLDER
    FOLDER.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=FOLDER.parent) as scratch:
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
        if (
            subprocess.run([*pip, "--no-binary", "PyNN", "--dest", scratch, f"PyNN=={VERSION}"]).returncode
            != 0
        ):
            raise SystemExit(
                f"cannot fetch the source of PyNN {VERSION}; run this once where pip has a network"
            )
        (archive,) = Path(scratch).glob("*.tar.gz")
        if hashlib.sha256(archive.read_bytes()).hexdigest() != SHA256:
            raise SystemExit(f"{archive.name} is not the pinned file; check which index pip uses")
        with tarfile.open(archive) as opened:
            opened.extractall(scratch)
        (Path(scratch) / FOLDER.name).rename(FOLDER)
    return FOLDER


if __name__ == "__main__":
    fetch()
