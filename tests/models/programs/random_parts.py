"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell, Rule


def unclamped(drawn):
    if "program" in drawn.job:
        return {}
    return {"threshold": drawn.real(3, 5), "leak_divisor": drawn.real(1.5, 5)}


def program(drawn):
    """Assemblies are stimulated whole, since only a whole one ignites the next."""
    drawn.stimulates_whole = True
    stages = f"T0..T{drawn.primitives - 1}"
    drawn.job["program"] = {
        "assemblies": stages,
        drawn.random.choice(["timers", "sequences"]): {"stages": stages},
    }
    drawn.job["stimuli"] = [{"primitives": 0, "start": start} for start in range(0, drawn.steps, 11)]
    drawn.network["cells_per_primitive"] = drawn.cells = drawn.random.randrange(
        15, 41, 5
    )  # or timers may stall
    return {}


CELLS = [Cell("unclamped", unclamped, weight_scale=5)]
RULES = [Rule("program", program, only_cell="unclamped")]
