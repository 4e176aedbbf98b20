"""Random valid jobs, for any cell model and wiring rule that go together."""

import json
import math
import random

GENERAL_MODELS = ["flif", "unclamped", "rate", "web", "binary", "threshold"]
STORED_RULES = ["fixed", "equal-in-degree", "overlap", "grid", "file", "symmetric", "asymmetric", "proximity"]

# The models that each rule may wire. "memory" is the binary cell with stored patterns.
MODELS_OF_RULE = {
    **{rule: GENERAL_MODELS for rule in STORED_RULES},
    "pairwise": [model for model in GENERAL_MODELS if model != "rate"],
    "loop": ["rate"],
    "program": ["unclamped"],
    "complete": ["threshold"],
    "outer-product": ["hopfield"],
}


def text_of(value):
    if isinstance(value, dict):
        return "{ " + "".join(f"{key} = {text_of(member)}; " for key, member in value.items()) + "}"
    if isinstance(value, list):
        return "( " + ", ".join(map(text_of, value)) + " )"
    return json.dumps(value)


class RandomJob:
    """Only the first half of each primitive is stimulated, so that the rest must be reached by synapses."""

    def __init__(self, model, rule, seed, folder):
        self.random, self.folder = random.Random(f"{model} {rule} {seed}"), folder
        self.primitives = self.random.choice([6, 9, 12, 15])
        self.cells = 2 * self.random.choice([8, 17, 32, 33, 75, 128, 129, 150])  # around words and tiles
        self.steps = self.random.randint(20, 40)
        self.network = {"primitives": self.primitives, "cells_per_primitive": self.cells}
        self.job = {"seed": self.random.getrandbits(62), "steps": self.steps, "network": self.network}
        self.job["cell"] = {"model": "binary" if model == "memory" else model}
        self.job["stimuli"] = [self.stimulus("all", 0, self.steps), self.stimulus(self.some(), 3, 9)]
        self.job["record"] = {"spikes": True, "state": {"primitives": self.some(), "cells": [1, 5]}}
        self.network["wiring"] = {"rule": rule, **getattr(self, rule.replace("-", "_"))()}
        if rule in [*STORED_RULES, "pairwise"] and model != "memory":
            self.add_weights({"unclamped": 5, "web": 4, "rate": 0.4}.get(model, 1))
        self.job["cell"].update(getattr(self, model)())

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

    # ---- Wiring rules: each gives the keys of network.wiring ----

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
        cells, scale = (
            self.primitives * self.cells,
            {"unclamped": 5, "web": 4}.get(self.job["cell"]["model"], 1),
        )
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

    def symmetric(self):
        return {"connections": self.random.randint(8, 16)}

    def asymmetric(self):
        return {"connections": self.random.randint(8, 16), **({"nearest": 40} if self.toss() else {})}

    def proximity(self):
        self.add_grid()
        return {"radius": self.real(2, 3), "symmetry": self.random.choice(["deletion", "addition", "none"])}

    def loop(self):
        return {"excitatory": {"links": self.real(4, 9)}, "forward": {"links": self.real(1, 3)}}

    def program(self):
        """Assemblies are stimulated whole, since only a whole one ignites the next."""
        stages = f"T0..T{self.primitives - 1}"
        self.job["program"] = {
            "assemblies": stages,
            self.random.choice(["timers", "sequences"]): {"stages": stages},
        }
        self.job["stimuli"] = [{"primitives": 0, "start": start} for start in range(0, self.steps, 11)]
        self.network["cells_per_primitive"] = self.cells = self.random.randrange(
            15, 41, 5
        )  # or timers may stall
        return {}

    def complete(self):
        self.add_compounds()
        weights = {"within": self.real(3, 5), "related": self.real(0, 1), "unrelated": self.real(-0.2, 0)}
        return {name: round(weight / self.cells, 6) for name, weight in weights.items()}

    def outer_product(self):
        return {"patterns": math.ceil(self.real(0.05, 0.3) * self.primitives * self.cells)}

    # ---- Models: each gives the keys of cell ----

    def flif(self):
        self.job["spontaneous"] = {"probability": self.random.choice([0.001, 0.02]), "steps": 2}
        self.job["record"]["weights"] = {"every_steps": self.random.randint(3, 9)}
        self.job["learning"] = {
            "rule": self.random.choice(["post-not-pre", "pre-not-post"]),
            "classes": self.random.sample(["within", "related", "unrelated"], self.random.randint(1, 3)),
            "periods": {"start": self.random.randrange(self.steps), "steps": self.random.randint(0, 15)},
        }
        variant = {"primitives": self.some(), "fatigue_rate": self.real(0, 0.5)}
        return {"threshold": self.real(0.4, 0.8), "retention": self.real(0.2, 0.9), "variants": variant}

    def unclamped(self):
        if "program" in self.job:
            return {}
        return {"threshold": self.real(3, 5), "leak_divisor": self.real(1.5, 5)}

    def rate(self):
        controls = {"arousal": {"limit": 0.2, "level": 0.15}, "scaling": {"rate": 0.05}, "homeostasis": {}}
        return {"noise": self.real(0, 0.1), **{name: keys for name, keys in controls.items() if self.toss()}}

    def web(self):
        slope = round(self.real(4, 8) / (self.primitives * self.cells), 6)
        return {"thresholds": {"value": self.real(2, 4), "slope": slope}, "jolt_after": 5, "jolt_every": 4}

    def binary(self):
        return {}

    def memory(self):
        cells = self.primitives * self.cells
        size = max(24, cells // 20)
        self.network["wiring"]["connections"] = cells // 2
        self.job["memory"] = {"patterns": self.random.randint(2, 8), "pattern_size": size}
        threshold = {"slope": self.real(0.2, 0.3), "offset": 0}
        self.job["recall"] = {
            "correct": size // 2,
            "spurious": 2,
            "seed_on": self.toss(),
            "threshold": threshold,
        }
        del self.job["stimuli"]
        return {}

    def threshold(self):
        return {"threshold": self.real(0.2, 0.6)}

    def hopfield(self):
        return {"update": self.random.choice(["together", "in-turn"]), "cue_noise": self.real(0.1, 0.4)}
