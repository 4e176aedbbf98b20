"""The targets, and whether each is met."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from bench import calculus, cores, projection
from bench.figures import NOT_MEASURED, Figures, spread
from bench.networks import NETWORKS
from bench.race import OVER, OVERALL
from bench.tables.layout import table
from bench.tables.races import RACES, sides, simulators

AT_LEAST, AT_MOST = "at least", "at most"

# Gives the name and the turns of each case that a target covers.
Cases = Callable[[Figures], Iterator[tuple[str, Sequence[float]]]]


@dataclass(frozen=True)
class Target:
    """A bound on the median of the worst case."""

    what: str
    cases: Cases
    side: str
    bound: float

    def row(self, figures: Figures) -> list[str]:
        cases, wanted = list(self.cases(figures)), f"{self.side} {self.bound}"
        if not all(values for _, values in cases):
            return [self.what, NOT_MEASURED, wanted, ""]
        sign = 1 if self.side == AT_LEAST else -1
        name, values = min(cases, key=lambda case: sign * statistics.median(case[1]))
        is_met = sign * statistics.median(values) >= sign * self.bound
        return [
            self.what,
            spread(values) + (f": {name}" if name else ""),
            wanted,
            "yes" if is_met else "**no**",
        ]


def one(part: str, label: str) -> Cases:
    return lambda figures: iter([("", figures.series(part, label))])


def every_race(peers: Callable[[Figures, str], list[str]]) -> Cases:
    return lambda figures: (
        (f"{title}, beside {peer}", figures.series(part, f"{peer}: {OVERALL}"))
        for part, title in RACES.items()
        for peer in peers(figures, part) or ["no peer yet"]
    )


def every_large_network(way: str) -> Cases:
    label = f"{way}: {cores.OF_HALVES}"
    return lambda figures: (
        (NETWORKS[name].title, figures.series(f"cores/{name}", label)) for name in cores.STEPS
    )


def every_checked_size(where: str) -> Cases:
    def errors(figures: Figures) -> Iterator[tuple[str, Sequence[float]]]:
        for primitives in projection.CHECKED:
            found = figures.series(
                projection.PART, f"{projection.run_label(primitives, where)}: {projection.OVER_MODEL}"
            )
            yield f"{primitives:,} primitives", [100 * abs(statistics.median(found) - 1)] if found else []

    return errors


TARGETS = (
    Target("Benchmark network: speed over the row loop's", one("kernel", f"Row loop: {OVER}"), AT_LEAST, 8),
    Target("Benchmark network: speed over Brian2's", one("peers/generated", f"Brian2: {OVER}"), AT_LEAST, 35),
    Target(
        "Brian2's memory over ours, less MPI's own",
        one("peers/generated", "Brian2's memory over that"),
        AT_LEAST,
        20,
    ),
    Target("Stored wiring: speed over Brian2's", one("peers/stored", f"Brian2: {OVER}"), AT_LEAST, 4),
    Target("Learning: speed over Brian2's plain rule", one("peers/learning", f"Brian2: {OVER}"), AT_LEAST, 4),
    Target(
        "Learning: speed over Brian2's best", one("peers/learning", f"Brian2, rescaled: {OVER}"), AT_LEAST, 5
    ),
    *(
        Target(
            f"{name}: speed over {peer}'s", one(f"spiking/{name.lower()}", f"{peer}: {OVER}"), AT_LEAST, bound
        )
        for name, over_brian2 in (("COBA", 4), ("Brunel", 10), ("Vogels", 4), ("Clustered", 5))
        for peer, bound in (("Brian2", over_brian2), ("NEST", 20))
    ),
    Target(
        "No network slower than Brian2 or NEST from start to finish: least lead",
        every_race(simulators),
        AT_LEAST,
        1,
    ),
    Target(
        "The same with the row loop and SciPy among the peers",
        every_race(partial(sides, quantity=OVERALL)),
        AT_LEAST,
        1,
    ),
    Target(
        "Calculus: speed over SciPy's, wiring included", one("calculus", f"SciPy: {OVERALL}"), AT_LEAST, 5
    ),
    Target(
        "Calculus: seconds for ten million cells, two cores",
        one("calculus", calculus.FULL_SECONDS),
        AT_MOST,
        60,
    ),
    Target("Calculus: their peak MB", one("calculus", calculus.FULL_MEMORY), AT_MOST, 2000),
    *(
        Target(f"{way.capitalize()}: least % of two halves' speed-up", every_large_network(way), AT_LEAST, 92)
        for way in cores.WAYS
    ),
    *(
        Target(
            f"Benchmark network: {way} over one core",
            one("cores/generated", f"{way}: {cores.OVER_ONE}"),
            AT_LEAST,
            1.8,
        )
        for way in cores.WAYS
    ),
    Target(
        "Scaling model on two ranks: greatest error in %",
        every_checked_size(projection.TWO_RANKS),
        AT_MOST,
        20,
    ),
    Target(
        "Scaling model on two hosts: greatest error in %",
        every_checked_size(projection.TWO_HOSTS),
        AT_MOST,
        20,
    ),
    Target(
        "An event's cost, 10,001 to 1,000,001 primitives: growth in %",
        one("size", "growth of an event's cost, %"),
        AT_MOST,
        25,
    ),
    Target("Cost of recording activity, in %", one("scaling", "cost of recording, %"), AT_MOST, 10),
)


def targets(figures: Figures) -> str:
    return table(["What", "Figure", "Target", "Met"], [target.row(figures) for target in TARGETS])
