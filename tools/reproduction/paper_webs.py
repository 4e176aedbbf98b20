"""Wickelgren (1992): webs by search, by formula and by the net's own dynamics."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from reproduction import Lab, Row, table

TITLE = "Webs (Wickelgren 1992)"
NETS = 20
NINE_WEBS = [[0, 2, 3, 7], [0, 4, 5, 7], [1, 2, 3, 6], [3, 4, 6, 7], [0, 1, 2, 5, 8], [1, 4, 5, 6, 8]]

Columns = dict[str, NDArray[np.float64]]


def nets_of(report: dict[str, Any]) -> list[Columns]:
    """The trials of each net."""
    with h5py.File(report["folder"] / "results.h5") as file:
        columns = {name: values[...] for name, values in file["trials"].items()}
    masks = [columns["network"] == net for net in np.unique(columns["network"])]
    return [{name: values[mask] for name, values in columns.items()} for mask in masks]


def run_nets(lab: Lab, job: str, name: str, each: int, *settings: str) -> list[Columns]:
    counts = f"trials.count={each * NETS}", f"trials.networks={NETS}"
    return nets_of(lab.run("trials", job, *counts, *settings, name=name))


def distinct(net: Columns) -> Columns:
    """The first trial to find each web."""
    found = np.flatnonzero(net["found"])
    firsts = found[np.unique(net["fingerprint"][found], return_index=True)[1]]
    return {name: values[firsts] for name, values in net.items()}


def count_webs(nets: list[Columns]) -> list[int]:
    return [len(distinct(net)["found"]) for net in nets]


def urn_estimate(successes: int, webs: int) -> int:
    total = webs
    while np.log((total + 1) / (total + 1 - webs)) > successes * np.log1p(1 / total):
        total += 1
    return total


def shown(value: float, digits: int) -> str:
    return f"{value:.0f}" if value >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def spread_row(name: str, job: str, published: float | None, check: float, values: Sequence[Any]) -> Row:
    """The check is a mean over some 20 nets too, so both means are given the error of ours."""
    mean, deviation = float(np.mean(values)), float(np.std(values, ddof=1))
    agrees = abs(mean - check) <= 3 * deviation * np.sqrt(2 / len(values))
    if published is None:
        verdict = "nothing published"
    else:
        inside = min(values) <= published <= max(values)
        verdict = "within the nets' range" if inside else "**outside the nets' range**"
    return Row(
        name,
        job,
        "-" if published is None else f"{published:g}",
        f"{shown(mean, 3)} ± {shown(deviation, 2)} ({shown(min(values), 3)} to {shown(max(values), 3)})",
        f"{verdict}; {'agrees with' if agrees else '**differs from**'} the check's {check:g}",
    )


def exact_row(name: str, job: str, published: str, measured: str, holds: bool) -> Row:
    return Row(name, job, published, measured, "reproduces" if holds else "**does not reproduce**")


def nine_rows(lab: Lab) -> Iterator[Row]:
    job = "webs/nine.cfg"
    webs = lab.run("trials", job)["members"]
    yield exact_row("Nine neurons: webs", job, "6", str(len(webs)), sorted(webs) == sorted(NINE_WEBS))

    def completed(name: str, starts: list[tuple[list[int], tuple[int, ...]]]) -> int:
        cases = [f'{{ name = "{i}"; set = ["webs.cells={list(s[1])}"]; }}' for i, s in enumerate(starts)]
        found = lab.run("trials", job, f"trials.cases=({', '.join(cases)})", name=name)["cases"]
        return sum(case["members"] == [web] for case, (web, _) in zip(found, starts, strict=True))

    job = "webs/nine-completion.cfg"
    count = completed("nearly", [(w, s) for w in NINE_WEBS for s in itertools.combinations(w, len(w) - 1)])
    yield exact_row("A web less one cell completes", job, "always", f"{count} of 26", count == 26)
    count = completed("triples", [(w, s) for w in NINE_WEBS[4:] for s in itertools.combinations(w, 3)])
    yield exact_row("Three cells complete a web of five", job, "45%", f"{count} of 20", count == 9)


def analytic_row(lab: Lab) -> Row:
    job, most = "webs/analytic.cfg", 0.0
    for cells in (10, 20, 50, 100, 300, 1000, 100_000):
        sweep = f'({{ key = "network.wiring.connections"; from = 1; to = {min(cells - 1, 39)}; step = 1; }})'
        sizes = f"network.cells_per_primitive={cells}", f"webs.cap={min(cells // 2, 150)}"
        cases = lab.run("trials", job, *sizes, f"trials.sweep={sweep}", name=f"analytic-{cells}")["cases"]
        most = max(most, *(case["expected_most"] for case in cases))
    name = "Asymmetric nets of 10 to 100,000 cells: most expected webs of one size and threshold"
    return exact_row(name, job, "at most 0.1", f"{most:.3f}", most <= 0.1)


def greedy_rows(lab: Lab) -> Iterator[Row]:
    job = "webs/greedy.cfg"
    for cells, degree, trials, published, check in (
        (50, 7, 1000, (898, 121, 121), (950, 99, 99)),
        (216, 13, 257, (253, 213, 710), (251, 194, 474)),
        (300, 15, 466, (454, 381, 1253), (451, 354, 899)),
    ):
        sizes = f"network.cells_per_primitive={cells}", f"network.wiring.connections={degree}"
        nets = run_nets(lab, job, f"greedy-{cells}", trials, *sizes, f"webs.cap={min(50, cells // 2)}")
        successes, webs = [int(net["found"].sum()) for net in nets], count_webs(nets)
        estimates = list(map(urn_estimate, successes, webs))
        names = f"Greedy, {cells} cells of degree {degree}: successes in {trials}", "distinct", "urn estimate"
        for i, values in enumerate((successes, webs, estimates)):
            yield spread_row(f"… {names[i]}" if i else names[i], job, published[i], check[i], values)


def true_count(lab: Lab) -> str:
    greedy = lab.run("trials", "webs/greedy.cfg")["webs"]["estimate"]
    every = lab.run("trials", "webs/greedy.cfg", "webs.search=exhaustive", name="exhaustive")["webs"]
    return (
        f"The urn estimate counts the webs that the greedy search can reach. It gives {greedy} for the net "
        f"of `greedy.cfg`, in which the exhaustive search counts {every['estimate']:,} within the same cap."
    )


def proximity_rows(lab: Lab) -> Iterator[Row]:
    job = "webs/ring.cfg"
    nets = run_nets(lab, job, "ring", 50)
    yield spread_row("Ramped ring: webs", job, 12, 10.5, count_webs(nets))
    yield spread_row("… mean size", job, 9, 9.5, [distinct(net)["size"].mean() for net in nets])
    job = "webs/flat-ring.cfg"
    for band, check in ((8, 13.8), (10, 11.3), (14, 8.8), (30, 1.0)):
        sweep = f'trials.sweep=({{ key = "network.wiring.nearest"; values = [{band}]; }})'
        nets = run_nets(lab, job, f"band-{band}", 50, sweep)
        yield spread_row(f"Flat ring, band of {band}: webs", job, 0, check, count_webs(nets))
    job = "webs/torus.cfg"
    for kind, side, published, webs in (
        ("Ramped", 9, 43, 32),
        ("Ramped", 15, 148, 93),
        ("Flat", 9, 0, 19),
        ("Flat", 15, 0, 53),
    ):
        sizes = (
            f"network.cells_per_primitive={side**2}",
            f"network.grid={{ columns = {side}; rows = {side}; }}",
        )
        flat = ["network.wiring.peak=0.45", "network.wiring.slope=0"] if kind == "Flat" else []
        nets = run_nets(lab, job, f"{kind}-{side}", 3 * side**2, *sizes, *flat)
        yield spread_row(f"{kind} torus, {side} x {side}: webs", job, published, webs, count_webs(nets))


def chunking_rows(lab: Lab) -> Iterator[Row]:
    job = "webs/chunking.cfg"
    nets = run_nets(lab, job, "chunking", 1681)
    webs = [distinct(net) for net in nets]
    name = "Chunking, 1,681 trials: % that end on a web"
    yield spread_row(name, job, 100, 97.5, [100 * net["found"].mean() for net in nets])
    yield spread_row("… distinct webs", job, 597, 557, count_webs(nets))
    yield spread_row("… their mean size", job, None, 61, [web["size"].mean() for web in webs])
    least, most = min(web["size"].min() for web in webs), max(web["size"].max() for web in webs)
    yield exact_row("… their sizes", job, "30 to 84", f"{least:g} to {most:g}", (least, most) == (30, 84))
    yield spread_row("… % with minint 7", job, 100, 96.5, [100 * np.mean(w["minint"] == 7) for w in webs])
    yield spread_row("… % with maxext 6", job, None, 96.3, [100 * np.mean(w["maxext"] == 6) for w in webs])
    yield spread_row("… mean steps", job, 25, 49, [net["steps"].mean() for net in nets])
    for percentile, published, check in ((50, 20, 29), (75, 28, 46), (90, 46, 90)):
        values = [np.percentile(net["steps"], percentile) for net in nets]
        yield spread_row(f"… {percentile}th percentile of steps", job, published, check, values)


def retrieval_rows(lab: Lab) -> Iterator[Row]:
    job = "webs/retrieval.cfg"
    webs = [distinct(net) for net in run_nets(lab, job, "retrieval", 1681)]
    name = "Retrieval from half a web: mean distance"
    yield spread_row(name, job, 0.07, 0.21, [web["distance"].mean() for web in webs])
    yield spread_row("… mean steps", job, 8.6, 27, [web["retrieval_steps"].mean() for web in webs])
    relations = ("the web", 30, 16), ("a subset", 20, 22), ("a superset", 35, 36), ("another set", 15, 26)
    for code, (name, published, check) in enumerate(relations):
        values = [100 * np.mean(web["relation"] == code) for web in webs]
        yield spread_row(f"… % that end on {name}", job, published, check, values)


def cycle_rows(lab: Lab) -> Iterator[Row]:
    job = "webs/cycle.cfg"
    report = lab.run("trials", job, f"trials.count={NETS}", f"trials.networks={NETS}")
    with h5py.File(report["folder"] / "results.h5") as file:
        for name, column, check in (
            ("Four-phase cycle, 20 patterns: chunked", "chunked", 19.8),
            ("… wrongly familiar", "wrongly_familiar", 0),
            ("… later recognised", "recognised", 19.6),
            ("… mean distance from the chunk", "distance", 0.15),
        ):
            yield spread_row(name, job, None, check, list(file["trials"][column]))


def section(lab: Lab) -> str:
    rows = [*nine_rows(lab), analytic_row(lab), *greedy_rows(lab), *proximity_rows(lab)]
    rows += [*chunking_rows(lab), *retrieval_rows(lab), *cycle_rows(lab)]
    return f"""
Each published figure comes from one random net. Ours are the mean, standard deviation and range over {NETS}
fresh nets. "The check" is the mean that an independent implementation found, and "agrees" means within three
standard errors. The paper does not give its ramps, its flat torus or its retrieval parameters:
[Webs](models/webs/README.md) lists what stands in for them.

{table(rows)}

{true_count(lab)}
"""
