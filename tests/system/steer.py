"""Scripts that steer a simulation, for test_live.py to launch on any ranks: steer.py NAME FOLDER ARGUMENT...

Each asserts what it can itself, and its first rank prints what it returns as JSON.
"""

import json
import os
import signal
import sys
import threading

import numpy as np
import pytest
from as_user import SWEEP, THREE
from as_user import package as hebbsim
from numpy.testing import assert_array_equal

STEPS = 60
CHAIN = {
    "steps": STEPS,
    "cell": {"threshold": 0.9},
    "network": {
        "primitives": 7,
        "cells_per_primitive": 270,
        "layout": "chain",
        "wiring": {"rule": "pairwise", "within": 24, "related": 12, "unrelated": 0.3},
        "weights": {
            "within": {"excitatory": [0.2, 0.3], "inhibitory": -0.2},
            "related": {"excitatory": 0.1, "inhibitory": -0.1},
        },
        "projections": [
            {"from": 3, "to": 6, "rule": "fixed", "connections": 5, "weight": 0.3},
            {
                "name": "far",
                "from": 0,
                "to": 6,
                "rule": "pairwise",
                "probability": 0.1,
                "weight": 0.2,
                "delay_ms": 30,
            },
        ],
    },
    "spontaneous": {"probability": 0.002},
    "record": {"spikes": True, "state": {"primitives": 2, "cells": [3, 9]}},
}
PULSES = [
    {"primitives": [0, 1]},
    {"ids": [4, 99, 1500], "start": 17, "steps": 30, "probability": 0.7},
    {"primitives": 5, "start": 41},
]
SPIKING = {"model": "IF_curr_exp", "tau_m": [15, 25], "v_init": [-65, -55], "tau_refrac": 2}
POPULATIONS = {
    "steps": STEPS,
    "step_ms": 1,
    "network": {
        "populations": [
            {"name": "E", "primitives": 4, "cells_per_primitive": 100, "cell": SPIKING},
            {"name": "I", "cells": 300, "cell": {"model": "IF_curr_exp"}},
            {"name": "F", "cells": 50, "cell": {"model": "flif", "threshold": 0.5}},
        ],
        "projections": [
            {
                "name": "far",
                "from": "E",
                "to": "E",
                "rule": "pairwise",
                "probability": 0.1,
                "weight": 0.3,
                "delay_ms": 9,
            },
            {
                "from": "E",
                "to": "I",
                "rule": "fixed",
                "connections": 10,
                "weight": [0.5, 1],
                "delay_ms": [3, 5],
                "short_term": {},
            },
            {
                "from": "I",
                "to": "E",
                "rule": "equal-in-degree",
                "connections": 9,
                "weight": -0.1,
                "delay_ms": 3,
                "learning": {"rule": "inhibitory", "rate": 0.01},
            },
            {"from": "E", "to": "F", "rule": "pairwise", "probability": 0.2, "weight": 0.2, "delay_ms": 4},
        ],
    },
    "record": {"spikes": True, "state": {"ids": [3, 4]}},
}
DRIVES = [
    {"primitives": "E", "rate_hz": 2000, "weight": 0.3},
    {"primitives": "I", "current": 1.1, "start": 17},
    {"primitives": "E", "current": 0.3, "start": 41, "steps": 5},
]

# Each job, the stimuli that a script gives it, and a field that primitive 0 has.
JOBS = {
    "generated": (CHAIN, PULSES, "fatigue"),
    "learning": (CHAIN | {"learning": {"classes": ["within", "related"]}}, PULSES, "activity"),
    "stored": (
        CHAIN | {"network": CHAIN["network"] | {"wiring": {"connections": 60}}, "learning": {}},
        PULSES,
        "fatigue",
    ),
    "populations": (POPULATIONS, DRIVES, "v"),
}


def carry_on(sim, stimuli, end):
    while sim.steps < end:
        for stimulus in stimuli:
            if stimulus.get("start", 0) == sim.steps:
                sim.stimulate(**stimulus | {"start": None})
        sim.step()
    return sim.digest


def one_answer(folder, name):
    job, stimuli, field = JOBS[name]
    with hebbsim.Simulation(job, output=f"{folder}/steered") as sim:
        carry_on(sim, stimuli, 30)
        sim.set_state(field, sim.state(field, primitives=0), primitives=0)
        sim.set_weights(sim.weights())
        sim.set("steps", STEPS)
        twin = sim.copy()
        carry_on(sim, stimuli, 45)
        sim.save(f"{folder}/saved")
        sim.run(STEPS - 45)
        loaded = hebbsim.Simulation.load(f"{folder}/saved")
        loaded.run(STEPS - 45)
        digests = [sim.digest, loaded.digest, carry_on(twin, stimuli, STEPS)]
        assert_array_equal(twin.weights()["weight"], sim.weights()["weight"])
        assert_array_equal(loaded.state(field, primitives=0), sim.state(field, primitives=0))
        return digests


def meddle(folder, name):
    """Makes every kind of change, and sees that each has its effect."""
    job, stimuli, field = JOBS[name]
    threshold = (
        ("network.populations[0].cell.v_thresh", -53) if job is POPULATIONS else ("cell.threshold", 0.7)
    )

    def scale_weights(sim, factor, **chosen):
        table = sim.weights(**chosen)
        table["weight"] = (table["weight"] * factor).round(2)
        sim.set_weights(table)
        now = sim.weights(**chosen)
        np.testing.assert_allclose(np.sort(now["weight"]), np.sort(table["weight"]), rtol=1e-6)

    def set_state(sim):
        sim.set_state(field, [0.25, 0.5], ids=[9, 2])
        assert sim.state(field, ids=[2, 9]).tolist() == [0.5, 0.25]
        sim.set_state(field, 1, primitives=[1, 2])

    changes = [
        set_state,
        lambda sim: scale_weights(sim, 0.5, primitives=1),
        lambda sim: scale_weights(sim, 0.7, projection="far"),
        lambda sim: sim.set(*threshold),
        lambda sim: sim.set("seed", 5),
        lambda sim: sim.set("lesions", [{"projection": "far", "share": 0.5, "start": sim.steps + 1}]),
        lambda sim: sim.set(f"network.projections[{sim.projections.index('far')}].periods", []),
    ]
    with hebbsim.Simulation(job, {"steps": 200}, f"{folder}/meddled") as sim:
        carry_on(sim, stimuli, 20)
        for number, change in enumerate(changes):
            untouched = sim.copy()
            change(sim)
            sim.save(f"{folder}/saved", force=True)
            others = [sim.copy(), hebbsim.Simulation.load(f"{folder}/saved")]
            for each in (sim, untouched, *others):
                each.stimulate(primitives=0, steps=3, start=each.steps + 2)
                each.run(15)
            assert sim.digest == others[0].digest == others[1].digest, number
            assert sim.digest != untouched.digest, number
        return sim.digest


def bad_input(folder):
    sim, twin = hebbsim.Simulation(THREE), hebbsim.Simulation(THREE)
    sim.run(15)
    table = sim.weights(primitives=2)
    last = table.where([-1])
    halved = table | {"weight": table["weight"] / 2}
    calls = {
        "has 3 numbers; give 150": lambda: sim.set_state("fatigue", [1, 2, 3], primitives=0),
        r"shape \(2, 2\)": lambda: sim.set_state("fatigue", np.ones((2, 2)), ids=[0, 1]),
        "cell 449 cannot be nan": lambda: sim.set_state("fatigue", [1, np.nan], ids=[0, 449]),
        "no cell 450; use 0 to 449": lambda: sim.set_state("fatigue", 1, ids=[0, 450]),
        "not whole": lambda: sim.state("fatigue", ids=[0.5]),
        "choose from: activity fatigue": lambda: sim.state("v"),
        "choose cells by primitives": lambda: sim.state("fatigue", primitive=0),
        "primitive 3 does not exist": lambda: sim.stimulate(primitives=3),
        'did you mean "probability"': lambda: sim.stimulate(primitives=0, probabilty=1),
        "probability is nan": lambda: sim.stimulate(primitives=0, probability=np.nan),
        "step 3 is over": lambda: sim.stimulate(primitives=0, start=3),
        "missing.csv": lambda: sim.stimulate(spikes=f"{folder}/missing.csv"),
        "no such synapse": lambda: sim.set_weights(halved | {"source": np.append(table["source"][:-1], 449)}),
        "the weight nan": lambda: sim.set_weights(
            table | {"weight": np.append(halved["weight"][:-1], np.nan)}
        ),
        "this synapse (excites|inhibits)": lambda: sim.set_weights(last | {"weight": -last["weight"]}),
        "same synapse": lambda: sim.set_weights(table.where([0, 0])),
        "needs the columns": lambda: sim.set_weights({"weight": [1]}),
        'no projection is named "EE"': lambda: sim.weights("EE"),
        "network.primitives.*cannot change": lambda: sim.set(
            {"cell.threshold": 0.1, "network.primitives": 4}
        ),
        'did you mean "threshold"': lambda: sim.set("cell.treshold", 1),
        "steps is -1": lambda: sim.run(-1),
        "no checkpoint": lambda: hebbsim.Simulation.load(folder),
        "nowhere.cfg": lambda: hebbsim.Simulation("nowhere.cfg"),
    }
    if sim.ranks > 1:
        calls["ranks differ"] = lambda: sim.set_state("fatigue", sim.rank, ids=[0])
        calls["has 2 numbers"] = lambda: sim.set_state("fatigue", [1] * (1 + (sim.rank == 1)), ids=[0])
    for message, call in calls.items():
        with pytest.raises(hebbsim.BadInputError, match=message):
            call()
    sim.run(85)
    twin.run(100)
    assert sim.digest == twin.digest
    assert_array_equal(sim.weights(primitives=2)["weight"], table["weight"])
    sim.close()
    with pytest.raises(hebbsim.BadInputError, match="closed"):
        sim.step()
    return len(calls)


def trace(folder):
    job, stimuli, _ = JOBS["populations"]
    with hebbsim.Simulation(job | {"stimuli": stimuli}) as sim:
        whole = sim.run(STEPS, spikes=True, state={"v": [450, 3], "activity": {"primitives": "F"}}, every=7)
        weights = sim.weights()
    with hebbsim.Simulation(job | {"stimuli": stimuli}) as sim:
        for step in range(STEPS):
            assert_array_equal(sim.step(), whole.spikes["cell"][whole.spikes["step"] == step])
            for row in np.flatnonzero(whole.steps == step):
                assert_array_equal(sim.state("v", ids=[450, 3]), whole.state["v"][row])
                assert_array_equal(sim.state("activity", primitives="F"), whole.state["activity"][row])
        assert whole.spikes.rows == sim.total_spikes > 500
        assert whole.steps.tolist() == list(range(6, STEPS, 7))
        sim.reset()
        assert_array_equal(sim.weights()["weight"], weights["weight"])
    with hebbsim.Simulation(THREE) as sim:
        sim.stimulate(primitives="C", steps=500)
        sim.run(33)
        sim.reset()
        sim.run(100)
        return sim.digest


def own_parameters(folder):
    """Setting a key, or each cell's own value of it, is as if the job had had it."""
    job, stimuli, _ = JOBS["populations"]
    job = job | {"stimuli": stimuli}
    changes = {"network.populations[0].cell.tau_m": 11, "network.populations[1].cell.v_thresh": [-55, -50]}
    straight, by_key, by_cell = (
        hebbsim.Simulation(job, changes),
        hebbsim.Simulation(job),
        hebbsim.Simulation(job),
    )
    by_key.set(changes)
    by_cell.set_state("tau_m", 11, primitives="E")
    by_cell.set(
        {"network.populations[0].cell.v_init": -60, "network.populations[1].cell.v_thresh": [-55, -50]}
    )
    with pytest.raises(hebbsim.BadInputError, match="tau_m of cell 0 cannot be -1"):
        by_cell.set_state("tau_m", -1, primitives="E")
    for sim in (straight, by_key, by_cell):
        sim.run(30)
    by_key.set("network.populations[0].cell.per_cell", True)  # which must not touch the refractory timers
    for sim in (straight, by_key, by_cell):
        sim.run(30)
    assert straight.digest == by_key.digest
    assert straight.digest == by_cell.digest
    return straight.digest


def whole_jobs(folder):
    with (
        hebbsim.run(THREE, f"{folder}/run") as run,
        hebbsim.trials(SWEEP, f"{folder}/trials", {"trials.count": 1}) as study,
    ):
        with pytest.raises(hebbsim.BadInputError, match="already exists"):
            hebbsim.run(THREE, f"{folder}/run")
        points = hebbsim.sweep(run.job | {"sweep": {"key": "seed", "values": [2, 1]}}, f"{folder}/sweep")
        with hebbsim.open(points[1]) as last:
            assert last.digest == run.digest
        return [run.digest, study.digest]


def interrupted(folder):
    with hebbsim.Simulation(THREE, {"record.spikes": False}) as sim:
        if sim.rank == sim.ranks - 1:
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            sim.run(10**11, progress=True)
        sim.step()
        return {"steps": sim.steps, "digest": sim.digest}


if __name__ == "__main__":
    answer = globals()[sys.argv[1]](*sys.argv[2:])
    if os.environ.get("OMPI_COMM_WORLD_RANK", "0") == "0":
        print(json.dumps(answer))
