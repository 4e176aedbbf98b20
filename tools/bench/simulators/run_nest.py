"""Runs a hebbsim job of fatiguing cells in NEST, on one thread: the chain, or the network of sparse.cfg.

NEST has no cell with Bowles's fatigue. The nearest is iaf_psc_delta, with the same leak, threshold, reset and
floor. Two refractory steps stand in for fatigue: they are how long a cell of these networks must wait, so the
rate and the events are the same.
"""

import json
import math
import sys
import time
from typing import Any

import nest
import numpy as np
import probe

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


def connect_chain(cells: Any, network: dict[str, Any]) -> None:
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


def connect_sparsely(cells: Any, network: dict[str, Any]) -> None:
    excitatory = round(len(cells) * network["excitatory_share"])
    rule = {"rule": "fixed_outdegree", "outdegree": network["wiring"]["connections"]}
    for sign, senders in (("excitatory", cells[:excitatory]), ("inhibitory", cells[excitatory:])):
        weight = nest.random.uniform(*network["weights"]["unrelated"][sign])
        nest.Connect(senders, cells, rule, {"weight": weight, "delay": STEP_MS})


def stimulate(cells: Any, probability: float, steps: int) -> None:
    """One input spike is enough to fire a cell, and the chance of at least one is the job's."""
    hertz = -math.log(1 - probability) * 1000 / STEP_MS
    generator = nest.Create("poisson_generator", params={"rate": hertz, "stop": steps * STEP_MS})
    nest.Connect(generator, cells, syn_spec={"weight": 1000.0, "delay": STEP_MS})


def main() -> None:
    job = json.loads(sys.argv[1])
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.resolution = STEP_MS
    cells = create_cells(job)
    is_sparse = job["network"]["wiring"]["rule"] == "fixed"
    (connect_sparsely if is_sparse else connect_chain)(cells, job["network"])
    synapses = nest.num_connections
    if is_sparse:
        stimulate(cells, job["spontaneous"]["probability"], job["steps"])
        settling = REFRACTORY_STEPS
    else:  # its generators are slow, so a stimulus that ends is kept out of the steps that are compared
        stimulate(cells, job["stimuli"][0]["probability"], job["stimuli"][0]["steps"])
        settling = job["stimuli"][0]["steps"] + REFRACTORY_STEPS
    with nest.RunManager():
        first_step_at = time.monotonic()
        nest.Run(settling * STEP_MS)
        untimed = {"settling_steps": settling, "settling_seconds": time.monotonic() - first_step_at}
        nest.Run((job["steps"] - settling) * STEP_MS)
        probe.report(len(cells), synapses, nest.local_spike_counter, first_step_at, **untimed)


if __name__ == "__main__":
    main()
