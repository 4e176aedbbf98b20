"""Writing and reading a checkpoint, beside the disk's plain speed."""

import os
import time
from pathlib import Path

from bench.figures import ratios
from bench.harness import MILLION, Bench


def forget(path: Path) -> None:
    """Drops a file from the page cache, so that the next read is from the disk."""
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def plain_disk_seconds(path: Path, size: int) -> tuple[float, float]:
    """To write and sync, and then to read, that many bytes in plain 4 MiB pieces."""
    piece = bytearray(os.urandom(4 << 20))
    start = time.monotonic()
    with path.open("wb", buffering=0) as file:
        for _ in range(size // len(piece)):
            file.write(piece)
        os.fsync(file.fileno())
    writing = time.monotonic() - start
    forget(path)
    start = time.monotonic()
    with path.open("rb", buffering=0) as source:
        while source.readinto(piece):
            pass
    reading = time.monotonic() - start
    path.unlink()
    return writing, reading


def checkpoint(bench: Bench) -> None:
    """A million busy primitives: written on 2 ranks and read on 3, beside the disk's plain speed."""
    path = bench.run_folder / "checkpoint.h5"
    writing, reading, plain = [], [], []
    for _ in range(2 * bench.turns - 1):  # a disk's speed varies most of all
        found = bench.run(MILLION, bench.sized(1_000_001), "steps=2", "checkpoint={}", ranks=2)
        writing.append(found["seconds"]["checkpoints"])
        plain.append(plain_disk_seconds(bench.folder / "plain", path.stat().st_size))
        forget(path)
        reading.append(bench.launch("resume", bench.run_folder, "--steps", 3, ranks=3)["seconds"]["loading"])
    bench.note("GB", [path.stat().st_size / 1e9])
    for index, (name, seconds) in enumerate((("writing", writing), ("reading", reading))):
        bench.note(f"{name}, seconds", seconds)
        bench.note(f"{name}, share of the disk's speed", ratios([pair[index] for pair in plain], seconds))
