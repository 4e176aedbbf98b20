"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell, Rule


def web(drawn):
    slope = round(drawn.real(4, 8) / (drawn.primitives * drawn.cells), 6)
    return {"thresholds": {"value": drawn.real(2, 4), "slope": slope}, "jolt_after": 5, "jolt_every": 4}


def symmetric(drawn):
    return {"connections": drawn.random.randint(8, 16)}


def asymmetric(drawn):
    return {"connections": drawn.random.randint(8, 16), **({"nearest": 40} if drawn.toss() else {})}


def proximity(drawn):
    drawn.add_grid()
    return {"radius": drawn.real(2, 3), "symmetry": drawn.random.choice(["deletion", "addition", "none"])}


CELLS = [Cell("web", web, weight_scale=4)]
RULES = [Rule("symmetric", symmetric), Rule("asymmetric", asymmetric), Rule("proximity", proximity)]
