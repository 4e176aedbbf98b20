"""The assembly calculus, against a plain NumPy program on the exported wiring, and its published figures."""

import sys

import h5py
import numpy as np
import pytest
from launch import JOBS, ROOT, assert_same_datasets, hebbsim, refusal, run, settings
from random_jobs import text_of

sys.path.insert(0, str(ROOT / "tools"))
from reproduction import Lab, paper_calculus

ONE, STEPS = 10**6, 30


def fibre(sender, receiver, probability, weight=1, periods=None, delay_ms=10, **learning):
    given = {"from": sender, "to": receiver, "rule": "pairwise", "probability": probability}
    given |= {"weight": weight, "delay_ms": delay_ms, "learning": {"rule": "multiplicative", **learning}}
    return given | ({"periods": [{"start": a, "steps": b - a} for a, b in periods]} if periods else {})


def area(name, cells, k, *held):
    return {"name": name, "cells": cells, "cell": {"model": "k-winners", "k": k, "held": list(held)}}


# A is held and halved. B loses its input, is silenced and is given winners. Few of C's cells get any input,
# and some are inhibited. The weights from s reach their ceiling, and their sums need more than 32 bits.
POPULATIONS = [
    area("s", 70, 70),
    area("A", 1500, 80, {"start": 8, "steps": 2, "share": 1}, {"start": 17, "steps": 1, "share": 0.5}),
    area("B", 700, 40, {"start": 21, "steps": 1, "share": 0}),
    area("C", 300, 150),
]
FIBRES = [
    fibre("s", "A", 0.05, periods=[(0, 14), (24, 30)], beta=0.1),
    fibre("A", "A", 0.05, beta=0.1),
    fibre("A", "B", 0.03, periods=[(3, 11), (14, 22), (26, 30)], beta=0.05, w_max=1.2),
    fibre("B", "A", 0.1, delay_ms=30, beta=0.25),
    fibre("s", "B", 0.2, 500, periods=[(16, 20)], beta=1),
    fibre("B", "C", 0.01, beta=0),
    fibre("A", "C", 0.005, -1, beta=0.1),
]
GIVEN = {(0, "s"): range(70), (24, "B"): [3, 255, 256, 699]}


def write(write_job, populations=POPULATIONS, fibres=FIBRES, given=GIVEN):
    firsts = np.cumsum([0, *(each["cells"] for each in populations)]).tolist()
    first = dict(zip((each["name"] for each in populations), firsts, strict=False))
    job = {
        "steps": STEPS,
        "cell": {"model": "k-winners", "k": 1},
        "network": {"populations": populations, "projections": fibres},
        "stimuli": [
            {"ids": [first[name] + i for i in ids], "start": step, "steps": 1, "probability": 1}
            for (step, name), ids in given.items()
        ],
        "record": {"spikes": True},
    }
    return write_job("".join(f"{key} = {text_of(value)};\n" for key, value in job.items()))


def exported(source, path, **options):
    """Each fibre as a full matrix, in millionths."""
    hebbsim("export", source, "-o", path, **options)
    sizes, matrices = {each["name"]: each["cells"] for each in POPULATIONS}, []
    with h5py.File(path) as file:
        for each in FIBRES:
            edges = file[f"edges/{each['from']}_{each['to']}"]
            matrices.append(np.zeros((sizes[each["from"]], sizes[each["to"]]), np.int64))
            weights = np.rint(edges["0/syn_weight"][...].astype(float) * ONE)
            matrices[-1][edges["source_node_id"][...], edges["target_node_id"][...]] = weights
    return matrices


def is_within(period, step):
    return period["start"] <= step < period["start"] + period["steps"]


def plain_calculus(matrices):
    """The winners on each step, and how often ties decided them. It changes the matrices as it learns."""
    history, ties, nobody = [], 0, np.zeros(0, int)

    def earlier(name, age):
        return history[-age][name] if age <= len(history) else nobody

    for step in range(STEPS):
        arriving = [
            (each, matrix, earlier(each["from"], each["delay_ms"] // 10))
            for each, matrix in zip(FIBRES, matrices, strict=True)
            if "periods" not in each or any(is_within(period, step) for period in each["periods"])
        ]
        winners = {}
        for population in POPULATIONS:
            name, k = population["name"], population["cell"]["k"]
            total = sum(matrix[senders].sum(0) for each, matrix, senders in arriving if each["to"] == name)
            shares = [hold["share"] for hold in population["cell"]["held"] if is_within(hold, step)]
            if (step, name) in GIVEN:
                winners[name] = np.array(GIVEN[step, name])
            elif shares or not np.any(total):
                last = earlier(name, 1)
                winners[name] = last[: round(len(last) * shares[0])] if shares else last
            else:
                order = np.argsort(-total, kind="stable")
                winners[name] = np.sort(order[:k])
                ties += total[order[k - 1]] == total[order[k]]
        for each, matrix, senders in arriving:
            pairs, top = np.ix_(senders, winners[each["to"]]), each["learning"].get("w_max", 2000) * ONE
            grown = np.minimum(abs(matrix[pairs]) * (1.0 + each["learning"]["beta"]), top)
            matrix[pairs] = np.sign(matrix[pairs]) * np.floor(grown + 0.5)
        history.append(winners)
    return history, ties


def assert_winners(folder, history):
    with h5py.File(folder / "results.h5") as file:
        for name in history[0]:
            ids, times = (file[f"spikes/{name}/{column}"][...] for column in ("node_ids", "timestamps"))
            for step, winners in enumerate(history):
                assert sorted(ids[times == 10 * step]) == list(winners[name]), f"{name} on step {step}"


@pytest.mark.parametrize(
    "launches",
    [
        [(1, 1, "block", {})],
        [(2, 2, "block", {"HEBBSIM_SYNAPSES": "rows"})],
        [(3, 2, "cyclic", {"HEBBSIM_ISA": "portable"}), (2, 3, "block", {})],
        [(1, 3, "block", {}), (4, 1, "cyclic", {"HEBBSIM_SYNAPSES": "rows"})],
        [(1, 1, "block", {"HEBBSIM_SYNAPSES": "rows"}), (1, 2, "block", {})],
    ],
    ids=["alone", "rows", "resumed", "resumed-asking-for-rows", "resumed-from-rows"],
)
def test_winners_and_weights_are_those_of_a_plain_program(tmp_path, write_job, launches):
    job, folder = write(write_job), tmp_path / "run"
    matrices = exported(job, tmp_path / "before.h5")
    history, ties = plain_calculus(matrices)
    assert ties > 20
    assert matrices[2].max() == 1.2 * ONE
    assert matrices[4].max() == 2000 * ONE

    for (ranks, threads, method, env), steps in zip(launches, [13, STEPS][-len(launches) :], strict=True):
        command = ["resume", folder, "--steps", steps] if folder.exists() else ["run", job, "-o", folder]
        options = settings(partition__method=method, steps=steps)
        hebbsim(*command, *options, ranks=ranks, threads=threads, env=env)
    assert_winners(folder, history)
    for found, expected in zip(exported(folder, tmp_path / "after.h5"), matrices, strict=True):
        np.testing.assert_array_equal(found, expected)


def test_mean_weights_are_those_of_stored_rows_across_an_interruption(tmp_path, write_job):
    job, straight, split = write(write_job), tmp_path / "straight", tmp_path / "split"
    weights = settings(record__weights__every_steps=5)
    hebbsim("run", job, "-o", straight, *weights, env={"HEBBSIM_SYNAPSES": "rows"})
    hebbsim("run", job, "-o", split, *weights, *settings(steps=19, checkpoint__every_steps=16), threads=2)
    (split / "checkpoint.h5").unlink()
    assert "resuming from step 16\n" in hebbsim("resume", split, "--steps", STEPS, ranks=2).stderr
    assert_same_datasets(straight, split)


def test_a_large_area_learns_as_stored_rows_do_and_stores_far_less(tmp_path, write_job):
    """It has several stretches of windows, tiles enough for threads, and drawn weights."""
    fibres = [fibre("s", "A", 0.01, [0.5, 1.5], beta=0.2), fibre("A", "A", 0.00002, 3, beta=0.2)]
    job = write(write_job, [area("s", 100, 100), area("A", 300_000, 2000)], fibres, {(0, "s"): range(100)})
    rows = run(job, tmp_path / "rows", env={"HEBBSIM_SYNAPSES": "rows"})
    generated = run(job, tmp_path / "generated", env={"HEBBSIM_SYNAPSES": "generated"}, ranks=2, threads=2)
    assert generated["digest"] == rows["digest"]
    stored = [sum(rank["stored_synapse_bytes"] for rank in each["counters"]) for each in (generated, rows)]
    assert 0 < 20 * stored[0] < stored[1]


@pytest.mark.parametrize("operation", paper_calculus.OPERATIONS, ids=lambda each: each.__name__)
def test_an_operation_gives_the_expected_figures(tmp_path, monkeypatch, operation):
    """An association's overlap varies too much to be judged by one seed."""
    seeds = range(1, 6 if operation is paper_calculus.association else 2)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    rows = list(operation(Lab(tmp_path), seeds))
    assert {row.verdict for row in rows} == {"reproduces"}, rows


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("cell.k=318", 'k is 318, but "stimulus" has only 317 cells; lower k'),
        ("cell.k=0", "cell.k"),
        ("learning.beta=-0.1", "learning.beta"),
        ("learning.w_max=2001", "learning.w_max"),
        ("network.projections.1.probability=1.5", "probability"),
        ("network.projections.1.probability=-0.1", "probability"),
        ("cell.held=({share=2;})", "share"),
    ],
)
def test_bad_input_is_refused_by_name(setting, message):
    assert message in refusal("check", JOBS / "calculus" / "projection.cfg", "--set", setting)


def test_learned_weights_still_count_once_learning_is_off(tmp_path):
    job = JOBS / "calculus" / "projection.cfg"
    small = [*settings(steps=8, network__seed=1), "--set", "network.populations[1].cells=5000"]
    run(job, tmp_path / "trained", *small)
    fixed = [*small, *settings(learning__periods="()")]
    tested = [*fixed, *settings(start_from=tmp_path / "trained")]
    generated = run(job, tmp_path / "generated", *tested)["digest"]
    assert generated == run(job, tmp_path / "rows", *tested, env={"HEBBSIM_SYNAPSES": "rows"})["digest"]
    assert generated != run(job, tmp_path / "untrained", *fixed)["digest"]
