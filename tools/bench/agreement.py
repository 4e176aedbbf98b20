"""Whether integrate-and-fire cells and their plasticity do as the peers do, given the same spike trains."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bench import rivals
from bench.harness import PROGRAM, Bench, Report, capture

STEP_MS, STEPS, SENDERS, CELLS = 0.1, 10_000, 40, 30

# The greatest weight for each model, at which its cells fire a few dozen times a second.
WEIGHTS = {
    "IF_curr_delta": 4,
    "IF_curr_exp": 0.8,
    "IF_curr_alpha": 3,
    "IF_cond_exp": 0.012,
    "IF_cond_alpha": 0.07,
    "EIF_cond_exp_isfa_ista": 0.012,
    "EIF_cond_alpha_isfa_ista": 0.005,
    "Izhikevich": 10,
}
RULES = {
    "additive": 'rule = "stdp"; A_minus = 0.012; tau_minus = 25;',
    "multiplicative": 'rule = "stdp"; weight_dependence = "multiplicative"; A_plus = 0.03; w_min = 0.1;',
    "inhibitory": 'rule = "inhibitory"; rate = 0.005;',
}


def write_trains(random: np.random.Generator, cells: int, path: Path) -> list[list[int]]:
    """Of 30 Hz. Returns their steps and cells."""
    spikes = np.argwhere(random.random((STEPS - 1, cells)) < 0.003) + np.array([1, 0])
    path.write_text("time,cell\n" + "".join(f"{step * STEP_MS:.1f},{cell}\n" for step, cell in spikes))
    return list(spikes.tolist())


def write_edges(random: np.random.Generator, low: float, high: float, path: Path) -> list[Any]:
    """All to all, by target, with delays of 1 to 30 steps."""
    pairs = [(source, target) for target in range(CELLS) for source in range(SENDERS)]
    edges = [(*pair, random.uniform(low, high), int(random.integers(1, 31))) for pair in pairs]
    rows = [f"{source},{target},{weight},{delay * STEP_MS:.1f}\n" for source, target, weight, delay in edges]
    path.write_text("source,target,weight,delay\n" + "".join(rows))
    return edges


def run(bench: Bench, model: str, learning: str = '"none"', stimulus: str = "") -> Report:
    """Returns the resolved job."""
    (bench.folder / "driven.cfg").write_text(f"""
        step_ms = {STEP_MS}; steps = {STEPS}; record = {{ spikes = true; }};
        network = {{
          populations = ( {{ name = "in"; cells = {SENDERS}; cell = {{ model = "source"; }}; }},
                          {{ name = "out"; cells = {CELLS}; cell = {{ model = "{model}"; }}; }} );
          projections = {{ from = "in"; to = "out"; rule = "file"; path = "edges.csv";
                           learning = {learning}; }};
        }};
        stimuli = ( {{ primitives = "in"; spikes = "inputs.csv"; }} {stimulus} );""")
    bench.launch("run", bench.folder / "driven.cfg", "-o", bench.run_folder, "--force")
    return bench.latest_job()


def ask_peer(bench: Bench, **task: object) -> Any:
    path = bench.folder / "task.json"
    path.write_text(json.dumps({"step_ms": STEP_MS, "steps": STEPS, "cells": CELLS, **task}))
    script = rivals.SIMULATORS / "spiking_driven.py"
    return json.loads(capture("env", "PYNEST_QUIET=1", rivals.peers_python(), script, path))


def spikes(bench: Bench) -> None:
    """The share of each cell model's spikes that fall on NEST's step, with mixed weights and delays."""
    random = np.random.default_rng(1)
    inputs = write_trains(random, SENDERS, bench.folder / "inputs.csv")
    for model, weight in WEIGHTS.items():
        edges = write_edges(random, -weight / 2, weight, bench.folder / "edges.csv")
        cell = run(bench, model)["network"]["populations"][1]["cell"]
        with h5py.File(bench.run_folder / "results.h5") as results:
            steps = np.rint(results["spikes/out/timestamps"][:] / STEP_MS).astype(int)
            own = set(zip(steps.tolist(), results["spikes/out/node_ids"][:].tolist(), strict=True))
        theirs = set(map(tuple, ask_peer(bench, cell=cell, inputs=inputs, edges=edges)))
        bench.note(f"{model}: NEST's spikes", [len(theirs)])
        bench.note(f"{model}: on the same step, %", [100 * len(own & theirs) / max(len(own), len(theirs))])


def weights(bench: Bench) -> None:
    """How far learned weights lie from Brian2's, after the same spike trains at both ends."""
    random = np.random.default_rng(2)
    inputs = write_trains(random, SENDERS, bench.folder / "inputs.csv")
    outputs = write_trains(random, CELLS, bench.folder / "outputs.csv")
    for name, keys in RULES.items():
        bounds = (-0.7, -0.3) if name == "inhibitory" else (0.3, 0.7)
        edges = write_edges(random, *bounds, bench.folder / "edges.csv")
        job = run(bench, "source", f"{{ {keys} }}", ', { primitives = "out"; spikes = "outputs.csv"; }')
        rule = job["network"]["projections"][0]["learning"]
        theirs = np.array(ask_peer(bench, rule=rule, inputs=inputs, outputs=outputs, edges=edges))
        exported = bench.folder / "learned.h5"
        exported.unlink(missing_ok=True)
        capture(PROGRAM, "export", bench.run_folder, "-o", exported)
        with h5py.File(exported) as file:
            found = file["edges/in_out"]
            order = np.lexsort((found["source_node_id"][:], found["target_node_id"][:]))
            own = abs(found["0/syn_weight"][:][order])
        first = np.array([abs(edge[2]) for edge in edges])
        bench.note(f"{name}: mean change, %", [100 * np.mean(abs(theirs / first - 1))])
        bench.note(f"{name}: greatest difference, %", [100 * np.max(abs(own / theirs - 1))])
