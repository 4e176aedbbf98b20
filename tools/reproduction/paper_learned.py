"""The experiments of Bowles (2006) that need a forcing stimulus or the compensatory rule, and its figures."""

import math
from itertools import pairwise, product
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from reproduction import Lab, Row, table
from reproduction.paper_bowles import WEIGHT_MARGIN, Case, Share, is_active, listed, share, verdict

TITLE = "Bowles (2006): sheets that learn, and the figures"

SEEDS = range(1, 11)
CELLS = 150  # in a primitive
CENTRE = np.s_[:, 5:15, 5:15]
WEAKER = "network.weights.related={ excitatory = 0.1; inhibitory = -0.9; }"  # the peak of our figure 5.12
HALVES = ([5, 9], [10, 14])  # the columns of the centre
Raster = NDArray[np.bool_]  # by step, row and column


class Bench:
    """Runs the jobs of jobs/learned, and gathers the rows of the table."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.job = ""
        self.rows: list[Row] = []

    def launch(self, command: str, job: str, name: str, *settings: str) -> dict[str, Any]:
        self.job = f"learned/{job}.cfg"
        return self.lab.run(command, self.job, *settings, name=job + name)

    def trials(self, job: str, name: str = "", *settings: str) -> list[Case]:
        cases: list[Case] = self.launch("trials", job, name, *settings)["cases"]
        return cases

    def raster(self, job: str, name: str, *settings: str, columns: int = 20) -> Raster:
        report = self.launch("run", job, name, *settings)
        with h5py.File(report["folder"] / "results.h5") as file:
            steps = (file["spikes/cells/timestamps"][...] // 10).astype(int)
            cells = file["spikes/cells/node_ids"][...].astype(int)
        fired = np.zeros((report["steps"], report["cells"] // columns, columns), dtype=bool)
        fired[steps, cells // columns, cells % columns] = True
        return fired

    def sheet_from(self, seed: int, origin: str, name: str, *settings: str) -> Raster:
        """Goes on from the weights of an earlier run."""
        start = f'start_from="{self.lab.folder.resolve() / origin}"'
        return self.raster("sheet-noise", name, start, f"network.seed={seed}", *settings)

    def add(self, experiment: str, published: str, measured: str, *held: bool) -> None:
        self.rows.append(Row(experiment, self.job, published, measured, verdict(*held)))


def forcing(bench: Bench) -> None:
    with h5py.File(bench.launch("run", "forced", "")["folder"] / "results.h5") as file:
        ours = [float(file[f"weights/within/{sign}"][-1]) for sign in ("excitatory", "inhibitory")]
    held = [abs(a - b) <= WEIGHT_MARGIN for a, b in zip(ours, (0.48, -0.55), strict=True)]
    published = "0.48, -0.55; its table 3.1 has 0.44, -0.56"
    bench.add("Section 4.1.2, with a forcing stimulus", published, listed(ours, ".3f"), *held)


def persists(fired: Raster) -> bool:
    """Whether these cells fire at a tenth of their number or more, over the last 10 steps."""
    return bool(fired[-10:].mean() >= 0.1)


def sheets(bench: Bench) -> None:
    def forms(seed: int, name: str, *settings: str) -> bool:
        fired = bench.raster("sheet", f"{name}-{seed}", f"seed={seed}", f"network.seed={seed}", *settings)
        return persists(fired[CENTRE]) and bool(fired[-10:].sum() == fired[CENTRE][-10:].sum())

    briefly = "training.stimulus_steps=50", "training.probability=0.2", "learning.periods[0].steps=50"
    brief = sum(forms(seed, "-brief", *briefly) for seed in SEEDS)
    long = sum(forms(seed, "") for seed in SEEDS)
    bench.add(
        "Section 4.8: an assembly forms, and nothing outside it fires",
        "in 97%, after 50 steps at 0.2",
        f"in {brief} of {len(SEEDS)} nets; after 400 steps at 0.4, in {long}",
        *(Share(count, len(SEEDS)).is_near(97) for count in (brief, long)),
    )

    def ignites(seed: int, level: float) -> bool:
        settings = f"seed={seed}", f"spontaneous.probability={level}"
        return is_active(
            bench.sheet_from(seed, f"sheet-{seed}", f"-ignite-{seed}-{level}", *settings)[CENTRE]
        )

    levels = (0.00001, 0.0001, 0.001, 0.01, 0.02)
    counts = [sum(ignites(seed, level) for seed in SEEDS) for level in levels]
    bench.add(
        "Section 4.8.2: ignition at probabilities 0.00001, 0.0001, 0.001, 0.01, 0.02",
        "ever likelier, and near certain above 0.01",
        f"in {listed(counts)} of {len(SEEDS)} nets",
        counts == sorted(counts) and counts[0] < counts[-1],
        counts[-1] == len(SEEDS),
    )


def cue(bench: Bench, seed: int, origin: str, columns: list[int]) -> Raster:
    stimulus = f"stimuli=({{ rectangle = {{ columns = {columns}; rows = [5, 14]; }}; }})"
    name = f"-{origin}-cue-{columns[0]}-{columns[1]}"
    return bench.sheet_from(seed, origin, name, "steps=50", "spontaneous.probability=0", stimulus)[CENTRE]


def forgetting(bench: Bench) -> None:
    """Five epochs of 50 steps in which learning goes on under spontaneous activation."""
    learning = 'learning={ rule = "compensatory"; rate = 0.1; total = 4; inhibitory_total = 0; }'
    recalled: dict[bool, list[bool]] = {False: [], True: []}  # by whether the noise ignited the assembly
    levels, split = (0.00002, 0.001, 0.02), 0
    for level, seed in product(levels, SEEDS):
        name = f"-learn-{seed}-{level}"
        settings = f"seed={seed}", "steps=250", f"spontaneous.probability={level}", learning
        ignited = is_active(bench.sheet_from(seed, f"sheet-{seed}", name, *settings)[CENTRE])
        recalled[ignited].append(persists(cue(bench, seed, f"sheet-noise{name}", [5, 14])))
        left, right = (cue(bench, seed, f"sheet-noise{name}", half) for half in HALVES)
        own = persists(left[..., :5]) and persists(right[..., 5:])
        split += own and not persists(left[..., 5:]) and not persists(right[..., :5])
    runs, quiet, lit = len(levels) * len(SEEDS), recalled[False], recalled[True]
    bench.add(
        "Section 4.8.3: forgetting, at probabilities 0.00002 to 0.02",
        "within 5 epochs, unless the noise itself ignites the assembly",
        f"still recalled in {sum(quiet)} of the {len(quiet)} runs in which it did not ignite, "
        f"and in {sum(lit)} of the {len(lit)} in which it did",
        sum(quiet) < len(quiet) / 2,
        sum(lit) > len(lit) / 2,
    )
    measured = f"the left and right halves persist separately in {split} of {runs} runs"
    bench.add(
        "Section 4.8.4: fractionation", "about 20%", measured, split > 0 and Share(split, runs).is_near(20)
    )


def recruitment(bench: Bench) -> None:
    levels, outside, merged = (0, 0.05, 0.1, 0.25), [], []
    for level in levels:
        fired = bench.raster("bands", f"-{level}", f"spontaneous.probability={level}", columns=200)
        active = fired[-50:].any(axis=0)
        outside.append(float(np.delete(active, np.s_[30:71], axis=1).mean()))
        merged += [level] if active[:, 130:171].mean() > 0.1 else []
    bench.add(
        f"Section 4.8.1: recruitment at probabilities {listed([*levels])}",
        "none, some, more, and merging from about 0.25",
        f"{listed(outside, '.1%')} of the cells outside a band fire with it; "
        f"the bands merge at {listed(merged) or 'none'}",
        outside[0] < 0.01 < outside[1] < outside[2],
        merged == [0.25],
    )


def grid(cases: list[Case], *shape: int, outcome: str = "success") -> NDArray[np.float64]:
    """The share of an outcome, by each axis of the sweep and then by case."""
    return np.array([case[outcome] / case["trials"] for case in cases]).reshape(shape)


def weight_of(case: Case) -> float:
    return float(case["point"]["network.weights.related.excitatory"])


def one_compound(bench: Bench) -> None:
    cases = bench.trials("figure-4-6")
    shares = grid(cases, -1, 2)
    alone, both = (cases[2 * int(np.argmax(values))] for values in (shares[:, 0], shares.prod(axis=1)))
    connections = [case["point"]["network.wiring.connections"] for case in (alone, both)]
    pairs = shares[:, 1].reshape(5, 5)
    rises = [bool((np.diff(pairs.mean(axis=axis)) > 0).all()) for axis in (1, 0)]
    bench.add(
        "Figure 4.6: connections and weight",
        "one alone is best near 19 connections, at weights up to 0.06; two gain from more of either; "
        "the product is best near 20 and 0.08",
        f"one alone is best at {connections[0]} and {weight_of(alone)}, with {shares[:, 0].max():.0%}; "
        f"two score {listed([*pairs.mean(axis=1)], '.0%')} by connections "
        f"and {listed([*pairs.mean(axis=0)], '.0%')} "
        f"by weight; the product is best at {connections[1]} and {weight_of(both)}, "
        f"with {shares.prod(axis=1).max():.0%}",
        connections[0] == 19 and weight_of(alone) <= 0.06,
        *rises,
        connections[1] in (19, 22) and weight_of(both) == 0.08,
    )
    two, three = grid(bench.trials("figure-4-13"), -1, 2, outcome="ignited").T
    bench.add(
        "Figure 4.13: a fourth primitive ignites, at weights 0.04 to 0.1",
        "more often as the weight rises, and less often from three than from two",
        f"from two {listed([*two], '.0%')}; from three {listed([*three], '.0%')}",
        bool((np.diff(two) > 0).all()),
        bool((three < two).all()),
    )


def chains(bench: Bench) -> None:
    one, two = map(share, bench.trials("figure-5-7"))
    measured = f"all 15 primitives persist in {two}; one stays alone in {one}"
    bench.add("Figures 5.7 and 5.8: A1 and B1", "everything ignites", measured, two.is_near(100))

    cases = bench.trials("figure-5-10")
    weights = [weight_of(case) for case in cases[:9]]
    success, missing, extraneous = (
        grid(cases, 2, 4, 9, outcome=outcome) for outcome in ("success", "missing", "extraneous")
    )
    peaks, best = np.array(weights)[success.argmax(axis=2)], success.max(axis=2)
    bench.add(
        "Figure 5.10: 133 connections, weights 0.01 to 0.4",
        "no ignition at low weights, extraneous at high ones, and a low peak near 0.05",
        f"missing in {missing[0, 0, 0]:.0%} at 0.01; extraneous in {extraneous[0, 0, -1]:.0%} at 0.4; "
        f"a peak of {best[0, 0]:.0%} at {peaks[0, 0]}",
        missing[0, 0, 0] > 0.9,
        extraneous[0, 0, -1] > 0.9,
        peaks[0, 0] == 0.05 and best[0, 0] > 0,
    )
    bench.add(
        "Figure 5.11: 133, 400, 600, 800 connections",
        "the peak moves to higher weights",
        f"peaks of {listed([*best[0]], '.0%')}, at {listed([*peaks[0]])}",
        bool(best[0].all() and (np.diff(peaks[0]) >= 0).all() and peaks[0, 0] < peaks[0, -1]),
    )
    bench.add(
        "Figure 5.12: the same, with -2 between unrelated primitives",
        "more success, and 95% at 800 connections and 0.35",
        f"peaks of {listed([*best[1]], '.0%')}, at {listed([*peaks[1]])}; {success[1, 3, 7]:.0%} there",
        success[1].mean() > success[0].mean(),
        success[1, 3, 7] >= 0.95,
    )
    pairs = [share(case) for case in bench.trials("pairs")]
    weaker = [share(case) for case in bench.trials("pairs", "-weaker", WEAKER)]
    bench.add(
        "Section 5.2.2: related pairs, unrelated pairs",
        "95% or more",
        f"{listed(pairs)}; at a weight of 0.1 in place of 0.35, {listed(weaker)}",
        *(ours.hits >= 0.95 * ours.count or ours.is_near(95) for ours in pairs),
    )


def two_levels(primitives: int) -> list[list[int]]:
    """The compounds of the first two levels of section 5.2.1."""
    first = [[x, x + 1, x + 2] for x in range(0, primitives, 2)]
    second = [[x, x + 5, x + 9] for x in range(primitives) if x % 12 < 4]
    return [members for members in first + second if members[-1] < primitives]


def count_reliable(bench: Bench, primitives: int, connections: int, *more: str) -> int:
    """The compounds whose first two members ignite the third in 95% of the trials."""
    compounds = two_levels(primitives)
    cases = (f'{{ name = "{c}"; stimulate = {c[:2]}; expect = {c}; }}' for c in compounds)
    settings = (
        f"network.primitives={primitives}",
        f"network.compounds=({listed(compounds)})",
        f"network.wiring.connections={connections}",
        f"trials={{ count = 20; networks = 1; cases = ({', '.join(cases)}); }}",
    )
    results = bench.trials("pairs", f"-{primitives}-{connections}-{len(more)}", *settings, *more)
    return sum(case["success_share"] >= 0.95 for case in results)


def storage(bench: Bench) -> None:
    sizes = (10, 20, 30)
    stored = [len(two_levels(size)) for size in sizes]
    scaled = [count_reliable(bench, size, 40 * size) for size in sizes]
    weaker = [count_reliable(bench, size, 40 * size, WEAKER) for size in sizes]
    bench.add(
        f"Figure 5.13: reliable compounds among {listed([*sizes])} primitives",
        "all in a small network, and then a number that grows linearly",
        f"{listed(scaled)} of {listed(stored)}; at a weight of 0.1, {listed(weaker)}",
        scaled[0] == stored[0],
        all(a < b for a, b in pairwise(scaled)),
    )
    capped = [count_reliable(bench, size, 400) for size in sizes]
    weaker = [count_reliable(bench, size, 400, WEAKER) for size in sizes]
    measured = f"{listed(capped)} of {listed(stored)}; at a weight of 0.1, {listed(weaker)}"
    held = capped[0] == stored[0] and capped[-1] < scaled[-1]
    bench.add("Figure 5.14: the same, with 400 connections", "all at first, and then fewer", measured, held)


def spread_of_connections(bench: Bench, primitives: int) -> float:
    """The standard deviation of the connections from one primitive to another, over some 1,000 pairs."""
    counts = []
    for seed in range(math.ceil(900 / (primitives * (primitives - 1)))):
        settings = f"network.primitives={primitives}", f"seed={seed}"
        folder = bench.launch("run", "figure-5-17", f"-{primitives}-{seed}", *settings)["folder"]
        with h5py.File(folder / "checkpoint.h5") as file:
            ends = [
                file[f"edges/cells/{end}_node_id"][...].astype(int) // CELLS for end in ("source", "target")
            ]
        pairs = np.bincount(ends[0] * primitives + ends[1]).reshape(primitives, primitives)
        counts.append(pairs[~np.eye(primitives, dtype=bool)])
    return float(np.concatenate(counts).std())


def wiring(bench: Bench) -> None:
    sizes = (4, 8, 32)
    spreads = [spread_of_connections(bench, size) for size in sizes]
    limit = math.sqrt(CELLS * 24 * (1 - 24 / CELLS))
    bench.add(
        f"Figure 5.17: spread of the connections between two of {listed([*sizes])} primitives",
        "it grows with the network",
        f"{listed(spreads, '.1f')}, about a mean of 3,600; in theory it levels off at {limit:.1f}",
        all(a < b for a, b in pairwise(spreads)),
    )


def section(lab: Lab) -> str:
    bench = Bench(lab)
    for part in (forcing, sheets, recruitment, forgetting, one_compound, chains, storage, wiring):
        part(bench)
    return f"""
The sheets here learn by the [compensatory rule](models/learned/README.md), which the thesis calls essential
but does not specify. They are trained for longer than it says, and their verdicts hold only for the values
in the jobs. The figures are compared with their captions and with the text, and not point by point. All but
figure 5.7 use the thesis's own cell and weights. Figures 5.13 and 5.14 use the first two levels of its
layout.

{table(bench.rows)}
"""
