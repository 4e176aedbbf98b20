"""The tables of two cores, and of the scaling model."""

from bench import projection
from bench.cores import OF_HALVES, OVER_ONE, STEPS, WAYS
from bench.figures import Figures, show
from bench.model import Fabric, efficiency, step_seconds
from bench.networks import NETWORKS
from bench.tables.layout import table


def cores(figures: Figures) -> str:
    rows = [
        [
            NETWORKS[name].title,
            *(figures.middle(f"cores/{name}", f"{way}: {OVER_ONE}") for way in ("two halves", *WAYS)),
            *(figures.cell(f"cores/{name}", f"{way}: {OF_HALVES}") for way in WAYS),
        ]
        for name in STEPS
    ]
    header = [
        "Speed-up of two halves",
        "Of two ranks",
        "Of two threads",
        "Ranks, % of halves",
        "Threads, % of halves",
    ]
    return table(["Network", *header], rows)


def fabric(figures: Figures) -> str:
    assumed = Fabric()
    rows = [
        [
            f"Between {where} here, measured",
            *(figures.cell(projection.PART, f"{where}: {term}") for term in projection.TERMS),
        ]
        for where in projection.PAIRS
    ]
    rows.append(["On a cluster, assumed", *(show(term(assumed)) for term in projection.TERMS.values())])
    return table(["Where", "L, µs", "B, GB a second for a rank", "O, µs", "U, %"], rows)


def check(figures: Figures) -> str:
    rows = []
    for primitives in projection.CHECKED:
        rows.append([f"{primitives:,}"])
        for where in projection.PLACES:
            label = projection.run_label(primitives, where)
            rows[-1].append(figures.middle(projection.PART, f"{label}: seconds"))
            rows[-1].append(figures.cell(projection.PART, f"{label}: {projection.OVER_MODEL}"))
    header = [title for where in projection.PLACES for title in (f"A step on {where}, s", "Over the model's")]
    return table(["Primitives", *header], rows)


def projected(figures: Figures) -> str:
    rows = []
    for name, curve in projection.saved_curves(figures).items() if figures.splits else ():
        compute = projection.saved_compute(figures)
        for split in (curve[-3], curve[-1]):
            seconds, share = step_seconds(compute, Fabric(), split), efficiency(compute, Fabric(), split)
            rows.append([name, f"{split.primitives:,}", f"{split.ranks:,}", show(seconds), f"{share:.0%}"])
    return table(
        ["Projection", "Primitives", "Ranks", "Projected seconds a step", "Projected efficiency"], rows
    )
