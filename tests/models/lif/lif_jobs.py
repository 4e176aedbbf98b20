"""Small jobs of integrate-and-fire cells, and what their runs hold."""

import numpy as np
from launch import datasets, hebbsim
from lif_reference import STEP_MS
from random_jobs import text_of


def write(folder, populations, projections=(), **keys):
    network = {"populations": populations, "projections": list(projections)}
    job = {"step_ms": STEP_MS, "steps": 100, "network": network, "record": {"spikes": True}, **keys}
    (folder / "job.cfg").write_text("".join(f"{key} = {text_of(value)};\n" for key, value in job.items()))
    return folder / "job.cfg"


def population(name, cells, model, **parameters):
    return {"name": name, "cells": cells, "cell": {"model": model, **parameters}}


def watch(name):
    return {"spikes": True, "state": {"primitives": name}}


def results(job, *arguments, **options):
    hebbsim("run", job, "-o", job.parent / "run", "--force", *arguments, **options)
    return datasets(job.parent / "run")


def spikes(found, name):
    """Steps and cells."""
    steps = np.rint(found[f"spikes/{name}/timestamps"] / STEP_MS).astype(int)
    return steps, found[f"spikes/{name}/node_ids"].astype(int)


def state(found, name, field):
    return found[f"report/{name}.{field}/data"]


def replay(folder, name, fired):
    """A stimulus that makes a population fire as a mask by step and cell says."""
    rows = "".join(f"{step * STEP_MS:.1f},{cell}\n" for step, cell in np.argwhere(fired))
    (folder / f"{name}.csv").write_text("time,cell\n" + rows)
    return {"primitives": name, "spikes": f"{name}.csv"}


def listed(folder, weights, delays, **keys):
    """A projection from "in" to "out". Weights and delays, in steps, are by sender and receiver."""
    rows = [f"{i},{j},{weight},{delays[i, j] * STEP_MS:.1f}\n" for (i, j), weight in np.ndenumerate(weights)]
    (folder / "edges.csv").write_text("source,target,weight,delay\n" + "".join(rows))
    return {"from": "in", "to": "out", "rule": "file", "path": "edges.csv", **keys}


def arrivals(fired, delays):
    """By step, sender and receiver."""
    padded = np.vstack([np.zeros((delays.max(), fired.shape[1]), bool), fired])
    steps = np.arange(len(fired))[:, None, None] + delays.max() - delays
    return padded[steps, np.arange(fired.shape[1])[:, None]]


def edges(run, name):
    """Senders, receivers and weights."""
    (run / "edges.h5").unlink(missing_ok=True)
    hebbsim("export", run, "-o", run / "edges.h5")
    found = datasets(run / "edges.h5")
    return [
        found[f"edges/{name}/{column}"] for column in ("source_node_id", "target_node_id", "0/syn_weight")
    ]
