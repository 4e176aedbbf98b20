"""Measures what the model needs, checks it against the runs that fit here, and says what to project."""

import json
import statistics
from dataclasses import asdict, fields, replace
from functools import partial

from bench.figures import Figures, ratios
from bench.harness import BENCHMARK, Bench, Report, capture, check, stepping_seconds
from bench.model import Compute, Fabric, Split, communication_seconds, step_seconds
from bench.placement import two_ranks

PART = "model"
FITTED, CHECKED = (3, 11, 101, 1001, 20_001), (7, 31, 301, 3001, 10_001)
PAIRED = (11, 1001)  # the fitted sizes that also run on two ranks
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
    """From the times of two runs on two ranks: the overhead from a small one, the unevenness from a large."""
    link = replace(link, overhead=max(0, small[1] - step_seconds(compute, link, small[0])))
    computing = large[1] - communication_seconds(link, large[0])
    return replace(link, unevenness=max(0, computing / compute.of(large[0]) - 1))


def run_label(primitives: int, ranks: int) -> str:
    return f"{primitives:,} on {ranks}"


def saved_compute(figures: Figures) -> Compute:
    seconds = [statistics.median(figures.series(PART, f"{run_label(n, 1)}: seconds")) for n in FITTED]
    return Compute([each["synapses"] for each in figures.splits["fitted"]], seconds)


def saved_curves(figures: Figures) -> dict[str, list[Split]]:
    return {name: [Split(**each) for each in figures.splits[name]] for name in CURVES}


def model(bench: Bench) -> None:
    """The time of a step at several sizes: some to fit the model, and others to check it."""

    reports: dict[tuple[int, int], Report] = {}

    def measure(primitives: int, ranks: int) -> float:
        steps = max(45, 150_000 // bench.shrink // primitives)
        found = bench.run(BENCHMARK, f"network.primitives={primitives}", f"steps={steps}", ranks=ranks)
        reports[primitives, ranks] = found
        return stepping_seconds(found) / steps

    # In order of size, so that a run is close in time to those from which it is predicted.
    checked = [(primitives, ranks) for primitives in CHECKED for ranks in (1, 2)]
    runs = sorted([(primitives, 1) for primitives in FITTED] + [(n, 2) for n in PAIRED] + checked)
    seconds = bench.take_turns({run_label(*run): partial(measure, *run) for run in runs})
    for label, values in seconds.items():
        bench.note(f"{label}: seconds", values)

    link = json.loads(capture(*two_ranks(), bench.compile("ping_pong", "mpicc")))
    bench.note("latency here, microseconds", [1e6 * link["latency"]])
    bench.note("bandwidth here, GB a second", [link["bandwidth"] / 1e9])
    fitted = [split(primitives, 1) for primitives in FITTED]
    by_turn = zip(*(seconds[run_label(primitives, 1)] for primitives in FITTED), strict=True)
    computes = [Compute([each.synapses for each in fitted], turn) for turn in by_turn]
    small, large = ([(counted(reports[n, 2]), each) for each in seconds[run_label(n, 2)]] for n in PAIRED)
    fabrics = [fit(Fabric(**link), *turn) for turn in zip(computes, small, large, strict=True)]
    bench.note("overhead here, microseconds", [1e6 * fabric.overhead for fabric in fabrics])
    bench.note("unevenness here, %", [100 * fabric.unevenness for fabric in fabrics])
    for run in checked:
        label, shared = run_label(*run), counted(reports[run])
        predicted = [step_seconds(*turn, shared) for turn in zip(computes, fabrics, strict=True)]
        bench.note(f"{label}: measured over model", ratios(seconds[label], predicted))

    bench.figures.splits = {name: [asdict(split(*run)) for run in curve] for name, curve in CURVES.items()}
    bench.figures.splits["fitted"] = list(map(asdict, fitted))
