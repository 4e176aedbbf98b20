"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell


def winners(drawn):
    """An area is a population, so its fibres replace the wiring. Stimuli displace winners."""
    area = {"name": "cells", "primitives": drawn.primitives, "cells_per_primitive": drawn.cells}
    fibre = {"from": "cells", "to": "cells", "rule": "pairwise", "probability": drawn.real(0.02, 0.2)}
    fibre |= {"weight": 1, "learning": {"rule": "multiplicative", "beta": drawn.real(0.01, 0.2)}}
    drawn.job["network"] = {"populations": [area], "projections": [fibre]}
    drawn.job["stimuli"] = [drawn.stimulus("all", 0, 2), drawn.stimulus(drawn.some(), 5, 1)]
    held = {"start": drawn.random.randint(6, 15), "steps": 2, "share": drawn.real(0.5, 1)}
    return {"k": round(drawn.real(0.1, 0.3) * drawn.primitives * drawn.cells), "held": [held]}


CELLS = [Cell("k-winners", winners, only_rule="fixed")]
