"""Two ranks and two threads beside two unconnected halves at once, which show what two cores allow."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from bench import placement
from bench.figures import ratios
from bench.harness import Bench, Report, stepping_seconds
from bench.networks import NETWORKS

# Enough for between a half and a whole second on one core.
STEPS = {
    "generated": 600,
    "stored": 90,
    "learning": 90,
    "sparse-20k": 4000,
    "sparse-200k": 1000,
    "sparse-1m": 200,
    "wide": 10,
    "brunel": 15_000,
    "vogels": 20_000,
    "calculus": 200,
}
SLOW_TO_BUILD = ("stored",)
WAYS = ("two ranks", "two threads")
OF_HALVES, OVER_ONE = "% of two halves", "over one core"
TOLERANCE = 0.1


def events(report: Report) -> int:
    return sum(rank["events"] for rank in report["counters"])


def work_of_halves(half: Report, whole: Report) -> float:
    """Their events over the whole's. Ends the benchmark if they did other work."""
    shares = {name: 2 * half[name] / whole[name] for name in ("cells", "spikes")}
    shares["events"] = 2 * events(half) / events(whole)
    for name, share in shares.items():
        if abs(share - 1) > TOLERANCE:
            raise SystemExit(
                f"two halves do not do the work of the whole: they have {share:.0%} of its {name}"
            )
    return float(shares["events"])


def slower_half(bench: Bench, job: str, settings: Sequence[str]) -> Report:
    def run(name: str, core: int) -> Report:
        return replace(bench, folder=bench.folder / name).run(job, *settings, via=placement.on_core(core))

    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(run, ("first-half", "second-half"), placement.two_cores()), key=stepping_seconds)


def measure(name: str, bench: Bench) -> None:
    network, steps = NETWORKS[name], f"steps={max(min(30, STEPS[name]), STEPS[name] // bench.shrink)}"
    whole, half = ([*network.settings(bench, pieces), steps] for pieces in (1, 2))
    first, second = placement.two_cores()
    if first == second:
        print("  There is only one core to run on, so these figures say nothing of two.")
    found = bench.take_turns(
        {
            "two ranks": lambda: bench.run(network.job, *whole, via=placement.two_ranks()),
            "two halves": lambda: slower_half(bench, network.job, half),
            "two threads": lambda: bench.run(network.job, *whole, via=placement.two_threads()),
            "one core": lambda: bench.run(network.job, *whole, via=placement.on_core(second)),
        },
        bench.turns if name in SLOW_TO_BUILD else 2 * bench.turns - 1,
    )
    if len({report["digest"] for way in (*WAYS, "one core") for report in found[way]}) > 1:
        raise SystemExit("the spikes on two cores are not those on one")
    work = work_of_halves(found["two halves"][0], found["one core"][0])
    seconds = {way: list(map(stepping_seconds, reports)) for way, reports in found.items()}
    seconds["two halves"] = [each / work for each in seconds["two halves"]]
    bench.note("one core: seconds", seconds["one core"])
    bench.note("two halves: % of the whole's events", [100 * work])
    for way in ("two halves", *WAYS):
        bench.note(f"{way}: {OVER_ONE}", ratios(seconds["one core"], seconds[way]))
    for way in WAYS:
        bench.note(f"{way}: {OF_HALVES}", [100 * r for r in ratios(seconds["two halves"], seconds[way])])
