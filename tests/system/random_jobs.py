"""Random valid jobs, for any cell model and wiring rule that go together.

Each model says how to draw its own in tests/models/MODEL/random_parts.py, as lists named CELLS and RULES."""

import json
import random
import runpy
from collections.abc import Callable
from dataclasses import dataclass

from launch import ROOT


@dataclass
class Cell:
    name: str
    draw: Callable  # takes the RandomJob, which it may change, and gives the keys of `cell`
    weight_scale: float | None = 1  # None if it takes no weights
    graded: bool = False  # and so needs stored wiring
    only_rule: str | None = None


@dataclass
class Rule:
    name: str
    draw: Callable  # likewise, for the keys of `network.wiring`
    only_cell: str | None = None
    generated: bool = False


def text_of(value):
    if isinstance(value, dict):
        return "{ " + "".join(f"{key} = {text_of(member)}; " for key, member in value.items()) + "}"
    if isinstance(value, list):
        return "( " + ", ".join(map(text_of, value)) + " )"
    return json.dumps(value)


class RandomJob:
    """Only the first half of each primitive is stimulated, so that the rest must be reached by synapses."""

    def __init__(self, cell, rule, seed, folder):
        self.random, self.folder = random.Random(f"{cell.name} {rule.name} {seed}"), folder
        self.weight_scale, self.stimulates_whole = cell.weight_scale, False
        self.primitives = self.random.choice([6, 9, 12, 15])
        self.cells = 2 * self.random.choice([8, 17, 32, 33, 75, 128, 129, 150])  # around words and tiles
        self.steps = self.random.randint(20, 40)
        self.network = {"primitives": self.primitives, "cells_per_primitive": self.cells}
        self.job = {"seed": self.random.getrandbits(62), "steps": self.steps, "network": self.network}
        self.job["cell"] = {"model": cell.name}
        self.job["stimuli"] = [self.stimulus("all", 0, self.steps), self.stimulus(self.some(), 3, 9)]
        self.job["record"] = {"spikes": True, "state": {"primitives": self.some(), "cells": [1, 5]}}
        self.network["wiring"] = {"rule": rule.name, **rule.draw(self)}
        if cell.weight_scale and not rule.only_cell:
            self.add_weights(cell.weight_scale)
        self.job["cell"].update(cell.draw(self))

    def write(self):
        path = self.folder / "job.cfg"
        path.write_text("".join(f"{key} = {text_of(value)};\n" for key, value in self.job.items()))
        return path

    def real(self, low, high):
        return round(self.random.uniform(low, high), 4)

    def toss(self):
        return self.random.random() < 0.5

    def some(self, count=3):
        return self.random.sample(range(self.primitives), count)

    def stimulus(self, primitives, start, steps):
        cells, chance = [0, self.cells // 2 - 1], self.real(0.3, 0.7)
        return {
            "primitives": primitives,
            "cells": cells,
            "start": start,
            "steps": steps,
            "probability": chance,
        }

    def add_weights(self, scale):
        def weight(low, high):
            pair = sorted(round(scale * self.real(low, high), 4) for _ in range(2))
            return pair if self.toss() else pair[0]

        self.network["weights"] = {
            name: {"excitatory": weight(0.3, 0.6), "inhibitory": weight(-0.6, -0.1)}
            for name in ("within", "related", "unrelated")
        }
        self.network["exact_share"] = self.toss()
        if self.toss():
            source, target = self.some(2)
            link = {"from": source, "to": target, "weight": weight(0, self.random.choice([-0.5, 0.5]))}
            rules = [{"rule": "fixed", "connections": 3}, {"rule": "pairwise", "probability": 0.1}]
            self.network["projections"] = [link | self.random.choice([*rules, {"rule": "one-to-one"}])]

    def add_compounds(self):
        if self.toss():
            self.network["layout"] = "chain" if self.primitives % 2 else "layered"
        else:
            self.network["compounds"] = [self.some(self.random.randint(2, 4)) for _ in range(4)]

    def add_grid(self):
        self.network["grid"] = {"columns": 2 * self.primitives, "rows": self.cells // 2}

    # ---- The core's wiring rules: each gives the keys of network.wiring ----

    def fixed(self):
        self.add_compounds()
        return {"connections": self.random.randint(8, 30)}

    def pairwise(self):
        self.add_compounds()
        unrelated = self.random.choice([0, self.real(0, 1)])
        return {"within": self.real(6, 14), "related": self.real(1, 4), "unrelated": unrelated}

    def equal_in_degree(self):
        if self.toss():
            self.network["lesion"] = {"keep": self.random.choice(["lucky", "others"])}
        return {"within": self.random.randint(7, 12), "between": self.random.randint(1, 12)}

    def overlap(self):
        return {"shared_cells": self.random.randint(1, 4), "connections": self.random.randint(7, 12)}

    def grid(self):
        self.add_grid()
        return {"connections": self.random.randint(8, 20), "reach": self.random.randint(2, 3)}

    def file(self):
        cells, scale = self.primitives * self.cells, self.weight_scale
        rows = [
            f"{source},{target},{scale * self.real(0.1, 0.7) * (1 if source % 5 else -1):.4f}\n"
            for source in range(cells)
            for target in self.random.sample(range(cells), 10)
        ]
        spikes = [
            f"{self.real(0, 10 * self.steps)},{self.random.randrange(self.primitives) * self.cells}\n"
            for _ in range(50)
        ]
        (self.folder / "edges.csv").write_text("source,target,weight\n" + "".join(rows))
        (self.folder / "spikes.csv").write_text("time,cell\n" + "".join(spikes))
        self.job["stimuli"].append({"spikes": "spikes.csv"})
        return {"path": "edges.csv"}


CORE_RULES = [
    Rule("fixed", RandomJob.fixed),
    Rule("equal-in-degree", RandomJob.equal_in_degree),
    Rule("overlap", RandomJob.overlap),
    Rule("grid", RandomJob.grid),
    Rule("file", RandomJob.file),
    Rule("pairwise", RandomJob.pairwise, generated=True),
]


def cases(seed):
    """Every cell and rule. On stored wiring the cells take turns from seed to seed; all others get each."""
    parts = [runpy.run_path(path) for path in sorted(ROOT.glob("tests/models/*/random_parts.py"))]
    cells = [cell for part in parts for cell in part.get("CELLS", [])]
    rules = CORE_RULES + [rule for part in parts for rule in part.get("RULES", [])]
    general = [cell for cell in cells if not cell.only_rule]
    found = []
    for number, rule in enumerate(rules):
        if rule.only_cell:
            chosen = [cell for cell in general if cell.name == rule.only_cell]
        elif rule.generated:
            chosen = [cell for cell in general if not cell.graded]
        else:
            chosen = [general[(number + seed) % len(general)]]
        chosen += [cell for cell in cells if cell.only_rule == rule.name]
        found += [(cell, rule, seed) for cell in chosen]
    return found


def case_id(part):
    return getattr(part, "name", None)
