"""Measures what the model needs, checks it against the runs that fit here, and says what to project."""

import contextlib
import json
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from functools import partial

from bench import cable, placement
from bench.figures import Figures, ratios
from bench.harness import BENCHMARK, Bench, Report, capture, check, stepping_seconds
from bench.model import Compute, Fabric, Split, communication_seconds, step_seconds

PART = "model"
FITTED, CHECKED = (3, 11, 101, 1001, 20_001), (7, 31, 301, 3001, 10_001)
PAIRED = (11, 1001)  # the fitted sizes that also run on two ranks
ONE_RANK, TWO_RANKS, TWO_HOSTS = "one rank", "two ranks", "two hosts"
PLACES = {ONE_RANK: "1", TWO_RANKS: "2", TWO_HOSTS: "2 hosts"}  # as the saved figures name them
PAIRS = (TWO_RANKS, TWO_HOSTS)
OVER_MODEL = "measured over model"
TERMS: dict[str, Callable[[Fabric], float]] = {
    "latency, microseconds": lambda fabric: 1e6 * fabric.latency,
    "bandwidth, GB a second": lambda fabric: fabric.bandwidth / 1e9,
    "overhead, microseconds": lambda fabric: 1e6 * fabric.overhead,
    "unevenness, %": lambda fabric: 100 * fabric.unevenness,
}
RANKS = [4**power for power in range(8)]
CURVES = {
    "Strong, a million": [(10**6 + 1, ranks) for ranks in RANKS],
    "Strong, a billion": [(10**9 + 1, ranks) for ranks in RANKS[-3:]],  # on fewer, it would not fit
    "Weak, 1,000 a rank": [(1000 * ranks + 1, ranks) for ranks in RANKS],
    "Weak, to a billion": [(10**9 * ranks // RANKS[-1] | 1, ranks) for ranks in RANKS],
}


def split(primitives: int, ranks: int) -> Split:
    found = check(BENCHMARK, f"network.primitives={primitives}", ranks=ranks)
    return Split(**{field.name: found[field.name] for field in fields(Split)})


def counted(report: Report) -> Split:
    """The same with the balance and the traffic that a run's counters show."""
    events, sent = ([rank[name] for rank in report["counters"]] for name in ("events", "bytes_sent"))
    return replace(
        split(report["primitives"], report["ranks"]),
        balance=max(events) / statistics.mean(events),
        traffic_bytes_per_step=sum(sent) / report["steps"],
    )


def fit(link: Fabric, compute: Compute, small: tuple[Split, float], large: tuple[Split, float]) -> Fabric:
    """The overhead and the unevenness with which the model meets the times of two runs on two ranks."""
    (least, shortest), (most, longest) = (
        (compute.of(shared), seconds - communication_seconds(link, shared))
        for shared, seconds in (small, large)
    )
    slowest = max(1, (longest - shortest) / (most - least))
    return replace(link, overhead=max(0, shortest - slowest * least), unevenness=slowest - 1)


def run_label(primitives: int, where: str) -> str:
    return f"{primitives:,} on {PLACES[where]}"


def saved_compute(figures: Figures) -> Compute:
    seconds = [figures.median(PART, f"{run_label(n, ONE_RANK)}: seconds") for n in FITTED]
    return Compute([each["synapses"] for each in figures.splits["fitted"]], seconds)


def saved_curves(figures: Figures) -> dict[str, list[Split]]:
    return {name: [Split(**each) for each in figures.splits[name]] for name in CURVES}


def step_of(report: Report) -> float:
    return float(stepping_seconds(report) / report["steps"])


def time_steps(bench: Bench, places: Mapping[str, Sequence[str]]) -> dict[str, list[Report]]:
    """In order of size, so that a run is close in time to those from which it is predicted."""

    def run(primitives: int, where: str) -> Report:
        steps = max(45 // bench.shrink, 3, 150_000 // bench.shrink // primitives)
        return bench.run(BENCHMARK, f"network.primitives={primitives}", f"steps={steps}", via=places[where])

    runs = [
        (primitives, where)
        for primitives in sorted(FITTED + CHECKED)
        for where in places
        if where == ONE_RANK or primitives in PAIRED + CHECKED
    ]
    reports = bench.take_turns({run_label(*each): partial(run, *each) for each in runs})
    for label, turns in reports.items():
        bench.note(f"{label}: seconds", list(map(step_of, turns)))
    return reports


def check_model(bench: Bench, places: Mapping[str, Sequence[str]], fitted: Sequence[Split]) -> None:
    """Each turn's runs are predicted from that turn's fit."""
    reports, ping_pong = time_steps(bench, places), bench.compile("ping_pong", "mpicc")
    by_turn = zip(*(reports[run_label(primitives, ONE_RANK)] for primitives in FITTED), strict=True)
    computes = [Compute([each.synapses for each in fitted], list(map(step_of, turn))) for turn in by_turn]
    for where, prefix in places.items():
        fabrics = [Fabric()] * len(computes)
        if where in PAIRS:
            link = Fabric(**json.loads(capture(*prefix, ping_pong)))
            small, large = ([(counted(r), step_of(r)) for r in reports[run_label(n, where)]] for n in PAIRED)
            fabrics = [fit(link, *turn) for turn in zip(computes, small, large, strict=True)]
            for name, term in TERMS.items():
                bench.note(f"{where}: {name}", list(map(term, fabrics)))
        for label in (run_label(primitives, where) for primitives in CHECKED):
            splits = map(counted, reports[label])
            predicted = [step_seconds(*turn) for turn in zip(computes, fabrics, splits, strict=True)]
            bench.note(f"{label}: {OVER_MODEL}", ratios(list(map(step_of, reports[label])), predicted))


def model(bench: Bench) -> None:
    """A step at several sizes, on one rank, two ranks and two hosts: to fit the model, and to check it."""
    places = {ONE_RANK: placement.on_core(placement.two_cores()[1]), TWO_RANKS: placement.two_ranks()}
    fitted = [split(primitives, 1) for primitives in FITTED]
    with contextlib.ExitStack() as stack:
        if cable.can_be_made():
            places[TWO_HOSTS] = stack.enter_context(cable.two_hosts(bench.scratch()))
        else:
            print("  Two hosts are left out: their namespaces need root. Try `sudo tools/benchmark model`.")
        check_model(bench, places, fitted)
    bench.figures.splits = {name: [asdict(split(*run)) for run in curve] for name, curve in CURVES.items()}
    bench.figures.splits["fitted"] = list(map(asdict, fitted))
