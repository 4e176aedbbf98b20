"""The time of a step of the chain on any number of ranks, from one core's speed and the partition."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

REDUCED_BYTES = 12 * 8
MOST_WITHOUT_NEIGHBOURS = 4  # ranks, on a chain: see src/parallel/neighbours.h


@dataclass(frozen=True)
class Fabric:
    """What communication costs. The defaults are assumptions, on the slow side of a 100 Gbit/s network."""

    latency: float = 2e-6  # of a message
    bandwidth: float = 1e9  # in bytes a second, of one of the ranks that share a node's link
    overhead: float = 0  # the engine's own cost of a meeting, in seconds
    unevenness: float = 0  # how much longer than the mean the slower of two ranks computes, as a share


@dataclass(frozen=True)
class Split:
    """A chain as it is shared among some ranks. The names are those of `hebbsim check --json`."""

    primitives: int
    ranks: int
    synapses: float
    balance: float  # the busiest rank's work over the mean
    traffic_bytes_per_step: float


@dataclass(frozen=True)
class Compute:
    """The measured time of a step on one rank, at rising numbers of synapses."""

    synapses: Sequence[float]
    seconds: Sequence[float]

    def of(self, split: Split) -> float:
        """On the busiest rank. Beyond the largest size measured, the time grows in proportion."""
        share = split.balance * split.synapses / split.ranks
        return float(np.interp(share, self.synapses, self.seconds)) * max(1, share / self.synapses[-1])

    def through(self, split: Split, seconds: float) -> "Compute":
        """The same curve for another processor, on which that split takes that long."""
        factor = seconds / self.of(split)
        return Compute(self.synapses, [factor * each for each in self.seconds])


def communication_seconds(fabric: Fabric, split: Split) -> float:
    if split.ranks == 1:
        return 0
    reduction = math.ceil(math.log2(split.ranks)) * (fabric.latency + REDUCED_BYTES / fabric.bandwidth)
    # A rank holds one stretch of the chain. The traffic crosses ranks - 1 cuts, half of it in each direction.
    neighbours, each_way = min(2, split.ranks - 1), split.traffic_bytes_per_step / (split.ranks - 1) / 2
    messages = neighbours if split.ranks > MOST_WITHOUT_NEIGHBOURS else 2 * (split.ranks - 1)
    return fabric.overhead + reduction + messages * fabric.latency + neighbours * each_way / fabric.bandwidth


def step_seconds(compute: Compute, fabric: Fabric, split: Split) -> float:
    """Nothing is taken to overlap."""
    # As the greatest of so many normal draws grows.
    slowest = 1 + fabric.unevenness * math.sqrt(math.log2(split.ranks))
    return compute.of(split) * slowest + communication_seconds(fabric, split)


def efficiency(compute: Compute, fabric: Fabric, split: Split) -> float:
    """The share of a step that the average rank spends computing."""
    return compute.of(split) / split.balance / step_seconds(compute, fabric, split)
