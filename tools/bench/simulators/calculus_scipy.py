"""Runs the projection of jobs/calculus/projection.cfg exactly, in SciPy, and prints the line of probe.h."""

import json
import sys
import time

import numpy as np
import probe
from numpy.typing import NDArray
from scipy.sparse import csr_array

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


def potentiate(fibre: csr_array, senders: Ids, has_won: NDArray[np.bool_], beta: float) -> None:
    for first, end in zip(fibre.indptr[senders], fibre.indptr[senders + 1], strict=True):
        fibre.data[first:end][has_won[fibre.indices[first:end]]] *= 1 + beta


def main() -> None:
    job = json.loads(sys.argv[1])
    k, n = (population["cells"] for population in job["network"]["populations"])
    (probability,) = {fibre["probability"] for fibre in job["network"]["projections"]}
    random = np.random.default_rng(1)
    fibres = draw_fibre(random, k, n, probability), draw_fibre(random, n, n, probability)
    winners, support = np.zeros(0, np.int64), np.zeros(n, bool)
    spikes, first_step_at = k, time.monotonic()  # on the first step only the stimulus fires
    for _ in range(job["steps"] - 1):
        volleys = list(zip(fibres, (np.arange(k), winners), strict=True))
        winners = best(sum(np.ones(len(senders)) @ fibre[senders] for fibre, senders in volleys), k)
        has_won = np.zeros(n, bool)
        has_won[winners] = True
        support |= has_won
        spikes += k + len(winners)
        for fibre, senders in volleys:
            potentiate(fibre, senders, has_won, job["learning"]["beta"])
    synapses = sum(fibre.nnz for fibre in fibres)
    probe.report(k + n, synapses, spikes, first_step_at, support=int(support.sum()))


if __name__ == "__main__":
    main()
