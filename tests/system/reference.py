"""The thesis's model, slowly and plainly, in whole millionths. It shares no code with the engine."""

import json

import h5py
import numpy as np

ONE = 1_000_000


def millionths(value):
    return np.rint(np.asarray(value) * ONE).astype(np.int64)


def read_edges(path):
    with h5py.File(path) as file:
        edges = file["edges/cells"]
        return (
            edges["source_node_id"][...].astype(np.int64),
            edges["target_node_id"][...].astype(np.int64),
            edges["0/syn_weight"][...],
        )


def read_spikes(folder):
    """(step, cell) pairs, in the file's order."""
    with h5py.File(folder / "results.h5") as file:
        spikes = file["spikes/cells"]
        step_ms = json.loads(bytes(file["job_json"][:])).get("step_ms", 10)
        return np.column_stack([spikes["timestamps"][...] // step_ms, spikes["node_ids"][...]]).astype(
            np.int64
        )


def scaled(amount, rate):
    """rate * amount, to the nearest millionth, with halves away from zero."""
    return np.sign(amount) * ((np.abs(amount) * rate + ONE // 2) // ONE)


def learn(weight, inhibitory, pre, post, rule, rate):
    both = pre & post
    depressed = post & ~pre if rule == "post-not-pre" else pre & ~post
    change = np.select(
        [both & ~inhibitory, depressed & ~inhibitory, both & inhibitory, depressed & inhibitory],
        [ONE - weight, -weight, -weight, -(ONE + weight)],
    )
    return weight + scaled(change, rate)


def simulate(edges, cells, steps, stimulated, cell, learning=None):
    """Returns the spikes, the final weights, and activity and fatigue after each step.

    `stimulated` holds (step, cell) pairs. `learning` is (rule, rate, which edges learn, on which steps).
    """
    source, target, given = edges
    weight, inhibitory = millionths(given), np.signbit(given)
    threshold, retention, fatigue_rate, recovery_rate = map(millionths, cell)
    activity, fatigue = np.zeros(cells, np.int64), np.zeros(cells, np.int64)
    spikes, states = [], []
    for step in range(steps):
        activity[stimulated[stimulated[:, 0] == step, 1]] = ONE
        fired = activity - fatigue > threshold
        activity[fired] = 0
        fatigue = np.clip(np.where(fired, fatigue + fatigue_rate, fatigue - recovery_rate), 0, ONE)
        arriving = np.zeros(cells, np.int64)
        np.add.at(arriving, target[fired[source]], weight[fired[source]])
        activity = np.clip(activity * retention // ONE + arriving, 0, ONE)
        if learning and step in learning[3]:
            rule, rate, learns, _ = learning
            learned = learn(weight, inhibitory, fired[source], fired[target], rule, millionths(rate))
            weight = np.where(learns, learned, weight)
        spikes += [(step, index) for index in np.flatnonzero(fired)]
        states.append((activity.copy(), fatigue.copy()))
    return np.array(spikes, np.int64).reshape(-1, 2), weight, np.array(states)
