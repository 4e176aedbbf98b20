"""Kills a run with SIGKILL at random moments, and compares every resume with a straight run.

Run it with tools/kill-test. The job writes a checkpoint every few steps and records every spike, so that
most of its time goes on writing, and most kills fall there.
"""

import argparse
import collections
import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = os.environ.get("HEBBSIM", str(ROOT / "build" / "hebbsim"))
TIMEOUT = 300
SETTINGS = ["steps=60", "network.primitives=101", "record={spikes=true}", "checkpoint.every_steps=3"]


def start(folder: Path, ranks: int, method: str) -> subprocess.Popen[bytes]:
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", str(ranks)] if ranks > 1 else []
    options = [part for setting in [*SETTINGS, f"partition.method={method}"] for part in ("--set", setting)]
    command = [
        *launcher,
        PROGRAM,
        "run",
        str(ROOT / "jobs/benchmark/chain.cfg"),
        "-o",
        str(folder),
        "--resume",
        *options,
    ]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    return subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)


def finish(process: subprocess.Popen[bytes]) -> None:
    try:
        errors = process.communicate(timeout=TIMEOUT)[1]
    except subprocess.TimeoutExpired:
        kill(process)
        raise
    if process.returncode != 0:
        sys.exit(f"a run ended with status {process.returncode}:\n{errors.decode()}")


def kill(process: subprocess.Popen[bytes]) -> None:
    """Kills the ranks, or the program itself if it has no launcher. The launcher then tidies up and ends."""
    ranks = []
    for children in Path(f"/proc/{process.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            ranks += [int(child) for child in children.read_text().split()]
    for pid in ranks or [process.pid]:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.communicate(timeout=TIMEOUT)


def wait_for_start(process: subprocess.Popen[bytes], folder: Path) -> None:
    deadline = time.monotonic() + TIMEOUT
    while process.poll() is None and time.monotonic() < deadline and not (folder / "lock").exists():
        time.sleep(0.002)


def contents(folder: Path) -> dict[str, object]:
    with h5py.File(folder / "results.h5") as file:
        names = [
            "totals/spikes",
            "activity/step",
            "activity/primitive",
            "activity/count",
            "spikes/cells/timestamps",
            "spikes/cells/node_ids",
        ]
        return {"digest": file.attrs["digest"], **{name: file[name][...].tobytes() for name in names}}


def moment_of(folder: Path) -> str:
    if any(folder.glob("partial-*.h5")):
        return "while a checkpoint was written"
    if not any(folder.glob("checkpoint*.h5")):
        return "before the first checkpoint"
    return "while stepping or writing results"


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/kill-test", description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=ROOT / "runs" / "kill-test")
    options = parser.parse_args()
    draw = random.Random(options.seed)
    straight, folder = options.folder / "straight", options.folder / "killed"
    shutil.rmtree(straight, ignore_errors=True)
    process = start(straight, 2, "block")
    wait_for_start(process, straight)
    started = time.monotonic()
    finish(process)
    duration, expected = time.monotonic() - started, contents(straight)

    moments: collections.Counter[str] = collections.Counter()
    while moments.total() < options.kills:
        shutil.rmtree(folder, ignore_errors=True)
        process = start(folder, draw.randint(1, 3), draw.choice(["block", "cyclic", "graph"]))
        wait_for_start(process, folder)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(draw.uniform(0, 0.9 * duration))
        if process.poll() is not None:
            finish(process)
            duration *= 0.9  # it ended before the kill, which does not count
            continue
        kill(process)
        moments[moment_of(folder)] += 1
        finish(start(folder, draw.randint(1, 3), draw.choice(["block", "cyclic", "graph"])))
        if contents(folder) != expected:
            sys.exit(f"after kill {moments.total()}, {folder} differs from {straight}")
    print(f"{options.kills} kills, and every resume ended with the straight run's results")
    for moment, count in moments.most_common():
        print(f"{count:5} {moment}")


if __name__ == "__main__":
    main()
