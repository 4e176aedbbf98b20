"""Reads the populations and pairwise projections of a resolved job, for the peers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Job = dict[str, Any]


@dataclass
class Population:
    cell: Job
    ids: range
    primitives: list[range]


def populations(job: Job) -> dict[str, Population]:
    found, first = {}, 0
    for given in job["network"]["populations"]:
        size = given.get("cells") or given["cells_per_primitive"]
        ids = range(first, first + size * given.get("primitives", 1))
        primitives = [range(start, start + size) for start in ids[::size]]
        found[given["name"]] = Population(given.get("cell", job["cell"]), ids, primitives)
        first = ids.stop
    return found


def projections(job: Job) -> Iterator[tuple[Job, list[tuple[range, list[range]]]]]:
    """Each with its runs of senders, and for each of those the runs of cells that they may reach."""
    groups = populations(job)
    for given in job["network"]["projections"]:
        senders, targets, pairs = groups[given["from"]], groups[given["to"]], given.get("pairs", "all")
        if pairs == "all":
            yield given, [(senders.ids, [targets.ids])]
            continue
        reached = [
            [same]
            if pairs == "within"
            else [range(targets.ids.start, same.start), range(same.stop, targets.ids.stop)]
            for same in targets.primitives
        ]
        yield given, list(zip(senders.primitives, reached, strict=True))
