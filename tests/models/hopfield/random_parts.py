"""This model's part in tests/system/random_jobs.py."""

import math

from random_jobs import Cell, Rule


def threshold(drawn):
    return {"threshold": drawn.real(0.2, 0.6)}


def hopfield(drawn):
    return {"update": drawn.random.choice(["together", "in-turn"]), "cue_noise": drawn.real(0.1, 0.4)}


def complete(drawn):
    drawn.add_compounds()
    weights = {"within": drawn.real(3, 5), "related": drawn.real(0, 1), "unrelated": drawn.real(-0.2, 0)}
    return {name: round(weight / drawn.cells, 6) for name, weight in weights.items()}


def outer_product(drawn):
    return {"patterns": math.ceil(drawn.real(0.05, 0.3) * drawn.primitives * drawn.cells)}


CELLS = [Cell("threshold", threshold), Cell("hopfield", hopfield, only_rule="outer-product")]
RULES = [
    Rule("complete", complete, only_cell="threshold"),
    Rule("outer-product", outer_product, only_cell="hopfield"),
]
