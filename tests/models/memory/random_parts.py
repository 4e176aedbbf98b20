"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell


def binary(drawn):
    return {}


def memory(drawn):
    """The binary cell, with stored patterns."""
    cells = drawn.primitives * drawn.cells
    size = max(24, cells // 20)
    drawn.network["wiring"]["connections"] = cells // 2
    drawn.job["memory"] = {"patterns": drawn.random.randint(2, 8), "pattern_size": size}
    threshold = {"slope": drawn.real(0.2, 0.3), "offset": 0}
    drawn.job["recall"] = {
        "correct": size // 2,
        "spurious": 2,
        "seed_on": drawn.toss(),
        "threshold": threshold,
    }
    del drawn.job["stimuli"]
    return {"model": "binary"}


CELLS = [Cell("binary", binary), Cell("memory", memory, weight_scale=None, only_rule="fixed")]
