"""Builds a hebbsim job on a chain in NEST, and then takes a turn of so many steps for each line of input.

NEST has no cell with Bowles's fatigue. The nearest is iaf_psc_delta, with the same leak, threshold, reset and
floor. Two refractory steps stand in for fatigue: they are how long a cell of the benchmark network must
wait, so the rate and the events are the same. Each turn prints a line as probe.h does.
"""

import json
import math
import re
import sys
import time
from pathlib import Path
from typing import Any

import nest
import numpy as np

STEP_MS, REFRACTORY_STEPS = 10.0, 2


def create_cells(job: dict[str, Any]) -> Any:
    network, cell = job["network"], job["cell"]
    parameters = {
        **dict.fromkeys(("E_L", "V_m", "V_reset", "V_min"), 0.0),
        "V_th": cell["threshold"],
        "tau_m": -STEP_MS / math.log(cell["retention"]),
        "t_ref": REFRACTORY_STEPS * STEP_MS,
    }
    return nest.Create("iaf_psc_delta", network["primitives"] * network["cells_per_primitive"], parameters)


def connect(cells: Any, network: dict[str, Any]) -> None:
    """With one synapse model for each weight. The smaller "hpc" models reach only 65,535 cells a thread."""
    size, length = network["cells_per_primitive"], network["primitives"]
    for name in ("within", "related"):
        for sign, weight in network["weights"][name].items():
            nest.CopyModel("static_synapse_hom_w", f"{name}_{sign}", {"weight": weight, "delay": STEP_MS})
    excitatory_counts = np.random.default_rng(1).binomial(size, network["excitatory_share"], length)
    for primitive, excitatory in enumerate(excitatory_counts.tolist()):
        first, end, reach = primitive * size, (primitive + 1) * size, (2 - primitive % 2) * size
        senders = {
            "excitatory": cells[first : first + excitatory],
            "inhibitory": cells[first + excitatory : end],
        }
        for name, start, stop in (
            ("related", max(first - reach, 0), first),
            ("within", first, end),
            ("related", end, min(end + reach, len(cells))),
        ):
            chance = network["wiring"][name] / (size - (name == "within"))
            rule = {"rule": "pairwise_bernoulli", "p": chance, "allow_autapses": False}
            for sign in senders if start < stop else ():
                nest.Connect(senders[sign], cells[start:stop], rule, f"{name}_{sign}")


def stimulate(cells: Any, stimulus: dict[str, Any]) -> None:
    """One input spike is enough to fire a cell, and the chance of at least one is the job's."""
    hertz = -math.log(1 - stimulus["probability"]) * 1000 / STEP_MS
    generator = nest.Create("poisson_generator", params={"rate": hertz, "stop": stimulus["steps"] * STEP_MS})
    nest.Connect(generator, cells, syn_spec={"weight": 1.0, "delay": STEP_MS})


def peak_bytes() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def main() -> None:
    job = json.loads(sys.argv[1])
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.resolution = STEP_MS
    cells = create_cells(job)
    connect(cells, job["network"])
    sizes = {"cells": len(cells), "synapses": nest.num_connections}
    stimulate(cells, job["stimuli"][0])
    with nest.RunManager():
        first_step_at = time.monotonic()
        # Its generators are slow, so the stimulus is kept out of the turns.
        nest.Run((job["stimuli"][0]["steps"] + REFRACTORY_STEPS) * STEP_MS)
        print("ready", flush=True)
        for line in sys.stdin:
            start = time.monotonic()
            nest.Run(int(line) * STEP_MS)
            turn = {"seconds": time.monotonic() - start, "spikes": nest.local_spike_counter}
            found = {**sizes, **turn, "first_step_at": first_step_at, "peak_bytes": peak_bytes()}
            print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main()
