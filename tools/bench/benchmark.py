"""Measures hebbsim's speed and memory. Rivals take turns within one run, so compare only their ratios."""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("HEBBSIM", str(ROOT / "build" / "hebbsim"))
BENCHMARK, MILLION = "benchmark/chain.cfg", "million/chain.cfg"
TIMEOUT = 1800

Report = dict[str, Any]


def capture(*command: object, threads: int = 1) -> str:
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    done = subprocess.run(
        list(map(str, command)), env=environment, capture_output=True, text=True, timeout=TIMEOUT
    )
    if done.returncode != 0:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def options_for(settings: Sequence[str]) -> list[str]:
    return [part for setting in settings for part in ("--set", setting)]


def spread(values: Sequence[float]) -> str:
    return f"{statistics.median(values):.3g} ({min(values):.3g} to {max(values):.3g})"


def stepping_seconds(report: Report) -> float:
    return float(sum(report["seconds"][part] for part in ("update", "exchange", "waiting", "writing")))


def forget(path: Path) -> None:
    """Drops a file from the page cache, so that the next read is from the disk."""
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class Bench:
    def __init__(self, folder: Path, turns: int) -> None:
        self.folder, self.turns, self.run_folder = folder, turns, folder / "run"

    def launch(self, *arguments: object, ranks: int = 1, threads: int = 1) -> Report:
        launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", str(ranks)] if ranks > 1 else []
        capture(*launcher, PROGRAM, *arguments, threads=threads)
        return dict(json.loads(capture(PROGRAM, "report", self.run_folder, "--json")))

    def run(self, job: str, *settings: str, command: str = "run", ranks: int = 1, threads: int = 1) -> Report:
        arguments = [command, ROOT / "jobs" / job, "-o", self.run_folder, "--force", *options_for(settings)]
        return self.launch(*arguments, ranks=ranks, threads=threads)

    def check(self, job: str, *settings: str, ranks: int = 1) -> Report:
        return dict(
            json.loads(
                capture(
                    PROGRAM, "check", ROOT / "jobs" / job, "--json", "--ranks", ranks, *options_for(settings)
                )
            )
        )

    def ratio(self, label: str, above: Callable[[], float], below: Callable[[], float]) -> None:
        pairs = [(above(), below()) for _ in range(self.turns)]
        print(f"  {label}: {spread([a / b for a, b in pairs])}")
        print(f"    from {spread([a for a, _ in pairs])} over {spread([b for _, b in pairs])}", flush=True)

    def event_rate(self, *settings: str, ranks: int = 1, threads: int = 1) -> float:
        sized, found = (
            self.check(BENCHMARK, *settings),
            self.run(BENCHMARK, *settings, ranks=ranks, threads=threads),
        )
        return float(found["spikes"] * sized["synapses"] / sized["cells"] / stepping_seconds(found))


def kernel(bench: Bench) -> None:
    """The benchmark network on one core, beside a plain compressed-row loop."""
    rows = bench.folder / "rows"
    capture("cc", "-O3", "-march=native", ROOT / "tools/bench/rows.c", "-o", rows)
    spikes = bench.run(BENCHMARK, "steps=100")["spikes"]

    def row_rate() -> float:
        found = json.loads(capture(rows, 2001, 100))
        if abs(found["spikes"] / spikes - 1) > 0.01:
            raise SystemExit(f"the row loop fired {found['spikes']} spikes, and hebbsim {spikes}")
        return float(found["events"] / found["seconds"])

    bench.ratio("events a second, hebbsim over the row loop", lambda: bench.event_rate("steps=300"), row_rate)


def scaling(bench: Bench) -> None:
    """Two cores beside one, and the cost of recording."""
    size = ["network.primitives=10001", "steps=60"]
    bench.ratio(
        "two threads over one", lambda: bench.event_rate(*size, threads=2), lambda: bench.event_rate(*size)
    )
    bench.ratio(
        "two ranks over one", lambda: bench.event_rate(*size, ranks=2), lambda: bench.event_rate(*size)
    )
    bench.ratio(
        "speed without recording over with",
        lambda: bench.event_rate(*size),
        lambda: bench.event_rate(*size, "record.activity=true"),
    )


def trials(bench: Bench) -> None:
    """Trials of the three-primitive network, on two cores beside one."""
    cases = 'trials={count=10000; cases=({name="pair"; members=2; expect="compound"})}'

    def rate(threads: int) -> float:
        found = bench.run(
            BENCHMARK, "network.primitives=3", "steps=40", cases, command="trials", threads=threads
        )
        return float(found["trials"] / found["launch_seconds"])

    bench.ratio("trials a second, two threads over one", lambda: rate(2), lambda: rate(1))


def rest(bench: Bench) -> None:
    """One compound firing among a million resting primitives, beside the same among a thousand."""

    def step_time(primitives: int) -> float:
        found = bench.run("million/one-compound.cfg", f"network.primitives={primitives}", "steps=30000")
        if found["spikes"] < 100 * found["steps"]:
            raise SystemExit("the compound did not go on firing")
        return float(stepping_seconds(found) / found["steps"])

    bench.ratio("seconds a step", lambda: step_time(1_000_001), lambda: step_time(1001))


def memory(bench: Bench) -> None:
    """Peak memory: against the number of steps and of ranks, and with learning."""
    size = ["network.primitives=4001", "record.spikes=true"]
    short, long = (
        bench.run(BENCHMARK, *size, f"steps={steps}", ranks=2)["peak_bytes"] for steps in (50, 250)
    )
    print(f"  recording spikes: {short / 1e6:.0f} MB for 50 steps, {long / 1e6:.0f} MB for 250")
    for ranks in (1, 2, 4):
        found, said = (
            bench.run(MILLION, "steps=2", ranks=ranks),
            bench.check(MILLION, ranks=ranks)["bytes_per_rank"],
        )
        print(
            f"  a million primitives on {ranks}: {found['peak_bytes_per_rank'] / 1e6:.0f} MB a rank "
            f"(check said {said / 1e6:.0f}), {found['peak_bytes'] / 1e6:.0f} MB in all",
            flush=True,
        )
    compounds = ",".join(f'{{primitives="{first}-{first + 2}"}}' for first in range(0, 1_000_000, 10_000))
    found = bench.run(
        MILLION,
        "stimuli=()",
        "learning={}",
        f"training={{steps=30; presentations=({compounds})}}",
        "steps=3000",
        ranks=2,
    )
    print(f"  training 100 compounds among them: {found['peak_bytes'] / 1e6:.0f} MB in all")
    found, sized = bench.run(BENCHMARK, "learning={}", "steps=3"), bench.check(BENCHMARK)
    print(f"  a learned synapse: {found['stored_synapse_bytes'] / sized['synapses']:.2f} bytes")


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
    shares = []
    for _ in range(bench.turns):
        writing = bench.run(MILLION, "steps=2", "checkpoint={}", ranks=2)["seconds"]["checkpoints"]
        path = bench.run_folder / "checkpoint.h5"
        plain = plain_disk_seconds(bench.folder / "plain", path.stat().st_size)
        forget(path)
        reading = bench.launch("resume", bench.run_folder, "--steps", 3, ranks=3)["seconds"]["loading"]
        print(
            f"    {path.stat().st_size / 1e9:.2f} GB: written in {writing:.2f} s (plain {plain[0]:.2f}), "
            f"read in {reading:.2f} s (plain {plain[1]:.2f})",
            flush=True,
        )
        shares.append((plain[0] / writing, plain[1] / reading))
    print(
        f"  share of the disk's speed: writing {spread([w for w, _ in shares])}, "
        f"reading {spread([r for _, r in shares])}"
    )


def main() -> None:
    parts = {part.__name__: part for part in (kernel, scaling, trials, rest, memory, checkpoint)}
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of {', '.join(parts)}; default all")
    parser.add_argument("--turns", type=int, default=5, help="gives the median and range of this many")
    parser.add_argument(
        "--folder", type=Path, default=ROOT / "runs", help="on the disk to measure; needs 5 GB"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"unknown part {unknown.pop()}")
    folder = options.folder / f"benchmark-{os.getpid()}"
    folder.mkdir(parents=True)
    try:
        for name in options.parts or parts:
            print(f"{name}: {parts[name].__doc__}", flush=True)
            parts[name](Bench(folder, options.turns))
    finally:
        shutil.rmtree(folder)


if __name__ == "__main__":
    main()
