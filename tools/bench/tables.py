"""The tables of docs/performance.md, from the figures."""

import statistics
from collections.abc import Callable, Iterable, Sequence

from bench import calculus, projection, sparse
from bench.figures import Figures, show
from bench.limits import INNER_LOOP, READING, UPDATING
from bench.model import Fabric, efficiency, step_seconds
from bench.reading import GROWTH, INPUTS

WORKLOADS = {
    "peers/generated": "Benchmark network",
    "peers/stored": "Stored wiring",
    "peers/learning": "Learning",
    "peers/trials": "Trials",
    "recall": "Recall",
    "size": "A million, busy",
    "sparse": "A million, mostly at rest",
}
SIMULATORS = ("hebbsim", "Brian2", "Brian2, rescaled", "Row loop", "NEST")
OVER = "hebbsim's speed over its"

# What is compared, where its figure is, and the bound on its median.
AT_LEAST, AT_MOST = "at least", "at most"
TARGETS = (
    ("Benchmark network: speed over the row loop's", "kernel", f"Row loop: {OVER}", AT_LEAST, 8),
    ("Benchmark network: speed over Brian2's", "peers/generated", f"Brian2: {OVER}", AT_LEAST, 35),
    (
        "Brian2's memory over ours, less MPI's own",
        "peers/generated",
        "Brian2's memory over that",
        AT_LEAST,
        20,
    ),
    ("Stored wiring: speed over Brian2's", "peers/stored", f"Brian2: {OVER}", AT_LEAST, 4),
    ("Learning: speed over Brian2's plain rule", "peers/learning", f"Brian2: {OVER}", AT_LEAST, 4),
    ("Learning: speed over Brian2's best", "peers/learning", f"Brian2, rescaled: {OVER}", AT_LEAST, 5),
    *(
        (f"{name}: speed over {peer}'s", f"spiking/{name.lower()}", f"{peer}: {OVER}", AT_LEAST, bound)
        for name, over_brian2 in (("COBA", 4), ("Brunel", 10), ("Vogels", 4), ("Clustered", 5))
        for peer, bound in (("Brian2", over_brian2), ("NEST", 20))
    ),
    ("Calculus: speed over SciPy's, wiring included", "calculus", calculus.SPEED, AT_LEAST, 5),
    ("Calculus: seconds for ten million cells, two cores", "calculus", calculus.FULL_SECONDS, AT_MOST, 60),
    ("Calculus: their peak MB", "calculus", calculus.FULL_MEMORY, AT_MOST, 2000),
    ("Two threads over one", "scaling", "two threads over one", AT_LEAST, 1.8),
    ("Two ranks over one", "scaling", "two ranks over one", AT_LEAST, 1.8),
    (
        "An event's cost, 10,001 to 1,000,001 primitives: growth in %",
        "size",
        "growth of an event's cost, %",
        AT_MOST,
        25,
    ),
    ("Cost of recording activity, in %", "scaling", "cost of recording, %", AT_MOST, 10),
)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])


def listing(figures: Figures, *rows: tuple[str, str, str]) -> str:
    """Each row is a description, a part and a label."""
    cells = [(what, f"`{part}`", figures.cell(part, label)) for what, part, label in rows]
    return table(["What", "Part", "Figure"], cells)


def facts(figures: Figures) -> str:
    return table(list(figures.facts), [list(figures.facts.values())])


def targets(figures: Figures) -> str:
    rows = []
    for what, part, label, side, bound in TARGETS:
        verdict = ""
        if values := figures.series(part, label):
            middle = statistics.median(values)
            verdict = "yes" if (middle >= bound if side == AT_LEAST else middle <= bound) else "**no**"
        rows.append([what, figures.cell(part, label), f"{side} {bound}", verdict])
    return table(["What", "Figure", "Target", "Met"], rows)


def peers(figures: Figures) -> str:
    columns = ("cells firing, %", "events a second", OVER, "seconds to the first step", "peak MB")
    rows = []
    for part, workload in WORKLOADS.items():
        for name in SIMULATORS:
            if figures.series(part, f"{name}: {columns[0]}"):
                cells = [figures.cell(part, f"{name}: {column}", missing="") for column in columns]
                if own := figures.cell(part, f"{name}: peak MB less MPI's", missing=""):
                    cells[-1] += f"; less MPI's, {own}"
                rows.append([workload if name == "hebbsim" else "", name, *cells])
    header = ["Firing, %", "Events a second", "Our speed over it", "Seconds to the first step", "Peak MB"]
    return table(["Workload", "Simulator", *header], rows)


def spiking(figures: Figures) -> str:
    columns = ("Hz", "seconds for a second", OVER, "seconds to the first step", "peak MB")
    rows = [
        [
            network,
            name,
            *(figures.cell(f"spiking/{network}", f"{name}: {column}", missing="") for column in columns),
        ]
        for network in ("coba", "brunel", "vogels", "clustered")
        for name in SIMULATORS
        if figures.series(f"spiking/{network}", f"{name}: Hz")
    ]
    header = ["Hz", "Seconds for a second", "Our speed over it", "Seconds to the first step", "Peak MB"]
    return table(["Network", "Simulator", *header], rows)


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
        ("Two unconnected halves at once, over one whole", "scaling", "two halves apart over one"),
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
    ]
    return table(["What (`memory`)", "Peak"], rows)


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


def fabric(figures: Figures) -> str:
    assumed = Fabric()
    here = (
        figures.cell("model", label)
        for label in (
            "latency here, microseconds",
            "bandwidth here, GB a second",
            "overhead here, microseconds",
            "unevenness here, %",
        )
    )
    rows = [
        ["Between two ranks here, measured", *here],
        ["On a cluster, assumed", show(1e6 * assumed.latency), show(assumed.bandwidth / 1e9), "0", "0"],
    ]
    return table(["Where", "L, µs", "B, GB a second for a rank", "O, µs", "U, %"], rows)


def check(figures: Figures) -> str:
    rows = [
        [f"{primitives:,}"]
        + [
            figures.cell("model", f"{projection.run_label(primitives, ranks)}: {what}")
            for ranks in (1, 2)
            for what in ("seconds", "measured over model")
        ]
        for primitives in projection.CHECKED
    ]
    return table(
        ["Primitives", "Seconds a step, 1 rank", "Over the model's", "2 ranks", "Over the model's"], rows
    )


def random(figures: Figures) -> str:
    labels = (
        "seconds",
        "speed over Row loop",
        "speed over Brian2",
        "building speed over Brian2",
        "peak bytes a synapse",
    )
    rows = [
        [name, *(figures.cell("random/stored", f"{name}: {label}") for label in labels)]
        for name in sparse.SHAPES
    ]
    header = [
        "Cells x connections",
        "Seconds",
        "Speed over the row loop's",
        "Over Brian2's",
        "Building, over Brian2's",
        "Peak bytes a synapse",
    ]
    return (
        table(header, rows)
        + "\n"
        + listing(
            figures,
            ("Ten million cells x 1,000, generated: events a second", "random/generated", "events a second"),
            ("The same over the benchmark network's", "random/generated", "over the benchmark network's"),
            ("Its peak, MB", "random/generated", "peak MB"),
            (
                "200,000 x 100 on two ranks: % of two unconnected halves' speed",
                "random/cores",
                "two ranks, % of two halves",
            ),
            ("The same on two threads", "random/cores", "two threads, % of two halves"),
        )
    )


def projected(figures: Figures) -> str:
    rows = []
    for name, curve in projection.saved_curves(figures).items() if figures.splits else ():
        compute = projection.saved_compute(figures)
        for split in (curve[-3], curve[-1]):
            seconds, share = step_seconds(compute, Fabric(), split), efficiency(compute, Fabric(), split)
            rows.append([name, f"{split.primitives:,}", f"{split.ranks:,}", show(seconds), f"{share:.0%}"])
    return table(["Projection", "Primitives", "Ranks", "Seconds a step", "Efficiency"], rows)


def reading(figures: Figures) -> str:
    rows = [
        [name, f"{count:,}", *(figures.cell("reading", f"{name}: {GROWTH}{end}") for end in (", below", ""))]
        for name, (_, count) in INPUTS.items()
    ]
    return table(["Input (`reading`)", "Rows", "Seconds", "Ten times the rows, over that"], rows)


TABLES: dict[str, Callable[[Figures], str]] = {
    each.__name__: each
    for each in (
        facts,
        targets,
        random,
        peers,
        spiking,
        agreement,
        limits,
        others,
        memory,
        checkpoint,
        fabric,
        check,
        projected,
        reading,
    )
}
