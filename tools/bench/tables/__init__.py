"""The tables of docs/performance.md and of the README, from the figures."""

from collections.abc import Callable

from bench.figures import Figures
from bench.tables import others, races, scaling, targets

Tables = dict[str, Callable[[Figures], str]]


def by_name(*tables: Callable[[Figures], str]) -> Tables:
    return {each.__name__: each for each in tables}


OF_README = by_name(races.speeds)
OF_MANUAL = by_name(
    others.facts,
    targets.targets,
    races.speeds,
    races.races,
    races.pynn,
    others.agreement,
    scaling.cores,
    others.limits,
    others.others,
    scaling.fabric,
    scaling.check,
    scaling.projected,
    others.memory,
    others.reading,
    others.checkpoint,
)
