"""The tables of hebbsim beside other simulators."""

from collections.abc import Iterable

from bench import isa, sparse, spiking
from bench.figures import NOT_MEASURED, Figures, show
from bench.networks import NETWORKS
from bench.pynn import EXAMPLES
from bench.race import IN_AVX2, OURS, OVER, OVERALL
from bench.tables.layout import table

RACES = {
    **{f"peers/{name}": NETWORKS[name].title for name in ("generated", "stored", "learning")},
    "peers/trials": "Trials of three assemblies",
    **{f"random/{name}": NETWORKS[name].title for name in sparse.SHAPES},
    **{f"spiking/{name}": NETWORKS[name].title for name in spiking.STEPS},
    "calculus": NETWORKS["calculus"].title,
}


def sides(figures: Figures, part: str, quantity: str = "cells firing, %") -> list[str]:
    """Those of a race that have this figure, in the order in which they ran."""
    labels = figures.parts.get(part, ())
    return [label.removesuffix(f": {quantity}") for label in labels if label.endswith(f": {quantity}")]


def simulators(figures: Figures, part: str) -> list[str]:
    """The peers of a race, less the programs that were written for just that network."""
    return [peer for peer in sides(figures, part, OVERALL) if peer.startswith(("Brian2", "NEST"))]


def least(
    figures: Figures, part: str, peers: Iterable[str], quantity: str, missing: str = NOT_MEASURED
) -> str:
    """Our lead over the fastest of some peers."""
    leads = [figures.median(part, f"{peer}: {quantity}") for peer in peers]
    return show(min(leads)) if leads else missing


def speeds(figures: Figures) -> str:
    instructions = figures.facts.get(isa.FACT, isa.TITLES[isa.AVX512])
    has_avx2_heats = instructions == isa.TITLES[isa.AVX512]
    rows = []
    for part, title in RACES.items():
        peers = sides(figures, part, OVER)
        brian2 = [
            least(
                figures,
                part,
                (p for p in peers if p.startswith("Brian2") and p.endswith(IN_AVX2) == held),
                OVER,
            )
            for held in ((False, True) if has_avx2_heats else (False,))
        ]
        nest = least(figures, part, {"NEST"} & set(peers), OVER, missing="")
        if nest and not part.startswith("spiking/"):
            nest += " (nearest model)"
        rows.append([title, *brian2, nest, least(figures, part, simulators(figures, part), OVERALL)])
    columns = [f"Brian2, {instructions}", *["Brian2" + IN_AVX2] * has_avx2_heats]
    return table(["Network", *columns, "NEST", "Start to finish, least of these"], rows)


def races(figures: Figures) -> str:
    columns = {
        "Firing, %": "cells firing, %",
        "Building, s": "seconds to the first step",
        "Steps, s": "seconds of steps",
        "In all, s": "seconds from start to finish",
        "Peak MB": "peak MB",
    }
    rows = [
        [
            title if side == OURS else "",
            side,
            *(figures.middle(part, f"{side}: {quantity}") for quantity in columns.values()),
            *(figures.cell(part, f"{side}: {lead}", missing="") for lead in (OVER, OVERALL)),
        ]
        for part, title in RACES.items()
        for side in sides(figures, part) or [OURS]
    ]
    return table(["Network", "Side", *columns, "Our lead in the steps", "Our lead in all"], rows)


def pynn(figures: Figures) -> str:
    columns = ("excitatory Hz", "inhibitory Hz", "seconds to build", "seconds to simulate")
    rows = [
        [
            f"`{' '.join(words)}`" if simulator == "hebbsim" else "",
            backend,
            *(figures.cell("pynn", f"{name}, {simulator}: {column}") for column in columns),
            "" if simulator == "hebbsim" else figures.cell("pynn", f"{name}: times as fast as NEST"),
        ]
        for name, words in EXAMPLES.items()
        for simulator, backend in (("hebbsim", "`hebbsim.pynn`"), ("nest", "`pyNN.nest`"))
    ]
    header = ["Excitatory Hz", "Inhibitory Hz", "Building, s", "Steps, s", "Our lead in the steps"]
    return table(["Example", "Backend", *header], rows)
