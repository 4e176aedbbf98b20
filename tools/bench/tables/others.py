"""The tables of hebbsim by itself: its agreement with the peers, the machine's limits, memory and files."""

from collections.abc import Iterable

from bench import sparse
from bench.figures import Figures
from bench.limits import INNER_LOOP, READING, UPDATING
from bench.networks import NETWORKS
from bench.reading import GROWTH, INPUTS
from bench.tables.layout import listing, table

WORKLOADS = {
    "peers/generated": "Benchmark network",
    "peers/stored": "Stored wiring",
    "peers/learning": "Learning",
    "peers/trials": "Trials",
    "recall": "Recall",
    "size": "A million, busy",
    "sparse": "A million, mostly at rest",
}


def facts(figures: Figures) -> str:
    return table(list(figures.facts), [list(figures.facts.values())])


def agreement(figures: Figures) -> str:
    parts = ("agreement/spikes", "agreement/weights")
    return listing(
        figures, *((label, part, label) for part in parts for label in figures.parts.get(part, ()))
    )


def limits(figures: Figures) -> str:
    rows = [
        [
            workload,
            figures.cell(part, "hebbsim: events a second"),
            limit.capitalize(),
            figures.cell(part, limit),
            figures.cell(part, "share of the limit, %"),
        ]
        for part, workload in WORKLOADS.items()
        for limit in (INNER_LOOP, READING, UPDATING)
        if figures.series(part, limit)
    ]
    return table(["Workload", "Events a second", "Limit", "Its figure", "Share, %"], rows)


def others(figures: Figures) -> str:
    return listing(
        figures,
        ("Events a second over all 300 steps of the benchmark network", "kernel", "hebbsim: events a second"),
        ("The wide network: events a second", "random/generated", "events a second"),
        ("The same over the benchmark network's", "random/generated", "over the benchmark network's"),
        ("The wide network: seconds to the first step", "random/generated", "seconds to the first step"),
        ("The wide network: peak MB", "random/generated", "peak MB"),
        ("Trials a second, on one core", "trials", "trials a second on one core"),
        ("Trials: two threads over one", "trials", "two threads over one"),
        ("A step with one compound firing among 1,000,001 primitives, in µs", "rest", "microseconds a step"),
        ("The same over a step among 1,001", "rest", "over a step among 1,001"),
    )


def memory(figures: Figures) -> str:
    def cells(template: str, values: Iterable[int]) -> str:
        return "; ".join(figures.cell("memory", template.format(value)) for value in values)

    million, ranks = "a million on {}, MB a rank", (1, 2, 4)
    rows = [
        ["A million busy primitives: MB on each of 1, 2 and 4 ranks", cells(million, ranks)],
        ["The same as `check` foretells it", cells(million + " by check", ranks)],
        [
            "Recording every spike of 4,001 primitives for 50 and for 250 steps, MB",
            cells("recording spikes for {} steps, MB", (50, 250)),
        ],
        ["Training 100 compounds among a million, MB", figures.cell("memory", "training 100 compounds, MB")],
        ["A learned synapse with its index, bytes", figures.cell("memory", "bytes of a learned synapse")],
        *(
            [
                f"{NETWORKS[name].title}: bytes a synapse",
                figures.cell(f"random/{name}", "peak bytes a synapse"),
            ]
            for name in sparse.SHAPES
        ),
        ["MPI's own, MB", figures.cell("peers/generated", "MPI alone: peak MB")],
    ]
    return table(["What", "Peak"], rows)


def checkpoint(figures: Figures) -> str:
    rows = [
        [
            what,
            *(figures.cell("checkpoint", f"{name}, {of}") for of in ("seconds", "share of the disk's speed")),
        ]
        for what, name in (("Writing on 2 ranks", "writing"), ("Reading on 3 ranks", "reading"))
    ]
    title = f"{figures.cell('checkpoint', 'GB')} GB (`checkpoint`)"
    return table([title, "Seconds", "Share of the disk's plain speed"], rows)


def reading(figures: Figures) -> str:
    rows = [
        [name, f"{count:,}", *(figures.cell("reading", f"{name}: {GROWTH}{end}") for end in (", below", ""))]
        for name, (_, count) in INPUTS.items()
    ]
    return table(["Input (`reading`)", "Rows", "Seconds", "Ten times the rows, over that"], rows)
