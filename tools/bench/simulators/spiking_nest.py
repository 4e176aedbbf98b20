"""Runs a job of integrate-and-fire populations in NEST, on one thread, and prints the line of probe.h."""

import json
import sys
import time
from typing import Any

import nest
import probe
from spiking_job import Job, populations, projections

MODELS = {
    "IF_curr_delta": "iaf_psc_delta",
    "IF_curr_exp": "iaf_psc_exp",
    "IF_curr_alpha": "iaf_psc_alpha",
    "IF_cond_exp": "iaf_cond_exp",
    "IF_cond_alpha": "iaf_cond_alpha",
    "EIF_cond_exp_isfa_ista": "aeif_cond_exp",
    "EIF_cond_alpha_isfa_ista": "aeif_cond_alpha",
    "Izhikevich": "izhikevich",
}
NAMES = {
    "cm": "C_m",
    "v_rest": "E_L",
    "v_reset": "V_reset",
    "v_thresh": "V_th",
    "v_spike": "V_peak",
    "v_init": "V_m",
    "u_init": "U_m",
    "w_init": "w",
    "delta_T": "Delta_T",
    "tau_refrac": "t_ref",
    "i_offset": "I_e",
    "tau_syn_E": "tau_syn_ex",
    "tau_syn_I": "tau_syn_in",
    "e_rev_E": "E_ex",
    "e_rev_I": "E_in",
}


def weight_scale(cell: Job) -> int:
    """NEST has pA and nS where PyNN has nA and µS."""
    return 1 if cell["model"] in ("IF_curr_delta", "Izhikevich") else 1000


def create(cell: Job, count: int) -> Any:
    given = {"v_init": cell.get("v_rest"), **cell}
    model = given.pop("model")
    del given["per_cell"]
    for key in {"cm", "i_offset", *(("b", "w_init") if "EIF" in model else ())} & set(given):
        given[key] *= 1000
    if "cond" in model:
        given["g_L"] = given["cm"] / given.pop("tau_m")
    if isinstance(given["v_init"], list):
        given["v_init"] = nest.random.uniform(*given["v_init"])
    return nest.Create(MODELS[model], count, {NAMES.get(key, key): value for key, value in given.items()})


def synapse(job: Job, given: Job, scale: int) -> Job:
    common = {"weight": given["weight"] * scale, "delay": given.get("delay_ms", job["step_ms"])}
    if (rule := given["learning"]) == "none":
        return {"synapse_model": "static_synapse", **common}
    return {
        **common,
        "synapse_model": "vogels_sprekeler_synapse",
        "weight": min(common["weight"], -1e-9),  # it takes the sign from the weight
        "tau": rule["tau_ms"],
        "alpha": rule["alpha"],
        "eta": rule["rate"] * scale,
        "Wmax": -rule["w_max"] * scale,
    }


def main() -> None:
    job = json.loads(sys.argv[1])
    nest.set(resolution=job["step_ms"], rng_seed=job["seed"], verbosity=nest.VerbosityLevel.ERROR)
    groups = list(populations(job).values())
    made = [create(group.cell, len(group.ids)) for group in groups]
    cells, scale = sum(made[1:], made[0]), weight_scale(groups[0].cell)
    for given, blocks in projections(job):
        rule = {"rule": "pairwise_bernoulli", "p": given["probability"], "allow_autapses": False}
        for senders, reached in blocks:
            for targets in (run for run in reached if run):
                ends = cells[senders.start : senders.stop], cells[targets.start : targets.stop]
                nest.Connect(*ends, rule, synapse(job, given, scale))
    synapses = nest.num_connections
    for stimulus in job.get("stimuli", []):
        generator = nest.Create("poisson_generator", params={"rate": float(stimulus["rate_hz"])})
        nest.Connect(generator, cells, syn_spec={"weight": stimulus["weight"] * scale})
    recorder = nest.Create("spike_recorder")
    nest.Connect(cells, recorder)
    with nest.RunManager():
        nest.Run(job["step_ms"])  # which finishes its wiring
        first_step_at = time.monotonic()
        nest.Run((job["steps"] - 1) * job["step_ms"])
        probe.report(len(cells), synapses, recorder.n_events, first_step_at)


if __name__ == "__main__":
    main()
