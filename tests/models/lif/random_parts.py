"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell

WEIGHTS = {
    "IF_curr_delta": 3,
    "IF_curr_exp": 0.5,
    "IF_curr_alpha": 2,
    "IF_cond_exp": 0.01,
    "IF_cond_alpha": 0.06,
    "EIF_cond_exp_isfa_ista": 0.005,
    "EIF_cond_alpha_isfa_ista": 0.005,
    "Izhikevich": 4,
}


def as_population(model):
    """All primitives but the last become a population of the model, and that one a population of sources."""

    def draw(drawn):
        weight, size = WEIGHTS[model], {"cells_per_primitive": drawn.cells}
        cell = {"model": model, "v_init": [-70, -60], **({"i_offset": [0, 0.001]} if drawn.toss() else {})}
        learning = {"rule": "stdp", "w_max": 2 * weight}
        common = {"to": "cells", "rule": "equal-in-degree", "connections": 12, "delay_ms": [1, 3]}
        drawn.job["step_ms"] = 1
        drawn.job["record"]["state"] = {"primitives": 0, "cells": [1, 5]}
        drawn.job["network"] = {
            "populations": [
                {"name": "cells", "primitives": drawn.primitives - 1, **size, "cell": cell},
                {"name": "in", "primitives": 1, **size, "cell": {"model": "source"}},
            ],
            "projections": [
                {"from": "in", **common, "weight": [weight, 2 * weight], "learning": learning},
                {"from": "cells", **common, "weight": -weight / 10},
            ],
        }
        return {}

    return draw


CELLS = [Cell(model, as_population(model), weight_scale=None, only_rule="fixed") for model in WEIGHTS]
CELLS += [Cell("source", as_population("IF_curr_delta"), weight_scale=None, only_rule="fixed")]
