"""A projection in the assembly calculus: at full size, and beside an exact program in SciPy."""

import time

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bench.harness import Bench
from bench.placement import one_core

ROUNDS, BETA = 50, 0.1
SPEED = "SciPy: hebbsim's speed over its"
FULL_SECONDS, FULL_MEMORY = "full size, two threads: seconds", "full size: MB"
BATCH = 1 << 20

Ids = NDArray[np.int64]


def draw_fibre(random: np.random.Generator, senders: int, receivers: int, probability: float) -> csr_array:
    """By the gaps between connections, which is many times as fast as scipy.sparse.random."""
    pairs, last, targets, counts = senders * receivers, -1, [], np.zeros(senders + 1, np.int64)
    while last < pairs:
        gaps = random.standard_exponential(BATCH, np.float32) / np.float32(-np.log1p(-probability))
        places = last + np.cumsum(gaps.astype(np.int64) + 1)
        last, places = int(places[-1]), places[: np.searchsorted(places, pairs)]
        rows = places // receivers
        counts[1:] += np.bincount(rows, minlength=senders)
        targets.append((places - rows * receivers).astype(np.int32))
    indices = np.concatenate(targets)
    targets.clear()
    starts = np.cumsum(counts).astype(np.int32)
    return csr_array((np.ones(len(indices), np.float32), indices, starts), shape=(senders, receivers))


def best(total: NDArray[np.float64], k: int) -> Ids:
    least = np.partition(total, -k)[-k]
    above = np.flatnonzero(total > least)
    return np.concatenate([above, np.flatnonzero(total == least)[: k - len(above)]])


def potentiate(fibre: csr_array, senders: Ids, has_won: NDArray[np.bool_]) -> None:
    for first, end in zip(fibre.indptr[senders], fibre.indptr[senders + 1], strict=True):
        fibre.data[first:end][has_won[fibre.indices[first:end]]] *= 1 + BETA


def scipy_support(n: int, k: int, probability: float) -> int:
    """Wires an area, projects a stimulus into it, and gives its support."""
    random = np.random.default_rng(1)
    fibres = draw_fibre(random, k, n, probability), draw_fibre(random, n, n, probability)
    winners, support = np.zeros(0, np.int64), np.zeros(n, bool)
    for _ in range(ROUNDS):
        volleys = list(zip(fibres, (np.arange(k), winners), strict=True))
        winners = best(sum(np.ones(len(senders)) @ fibre[senders] for fibre, senders in volleys), k)
        has_won = np.zeros(n, bool)
        has_won[winners] = True
        support |= has_won
        for fibre, senders in volleys:
            potentiate(fibre, senders, has_won)
    return int(support.sum())


def area_of(cells: int) -> str:
    return f"network.populations.1.cells={cells}"


def beside_scipy(bench: Bench) -> None:
    cells, supports = max(10_000, 100_000 // bench.shrink), {}

    def theirs() -> float:
        start = time.monotonic()
        supports["SciPy"] = scipy_support(cells, 317, 0.01)
        return time.monotonic() - start

    def ours() -> float:
        seconds = float(bench.run("calculus/projection.cfg", area_of(cells))["wall_seconds"])
        with h5py.File(bench.run_folder / "results.h5") as file:
            supports["hebbsim"] = len(np.unique(file["spikes/A/node_ids"]))
        return seconds

    with one_core():
        bench.ratio(SPEED, theirs, ours)
    if not 0.75 < supports["SciPy"] / supports["hebbsim"] < 1 / 0.75:
        raise SystemExit(f"SciPy does not run the same model: the supports are {supports}")


def calculus(bench: Bench) -> None:
    """50 rounds of projection, wiring included: in ten million cells, and in 100,000 beside SciPy."""
    beside_scipy(bench)
    size = area_of(max(20_000, 10_000_000 // bench.shrink))
    reports = [bench.run("calculus/full-size.cfg", size, threads=2) for _ in range(bench.long_turns)]
    bench.note(FULL_SECONDS, [report["wall_seconds"] for report in reports])
    bench.note(FULL_MEMORY, [report["peak_bytes"] / 1e6 for report in reports])
