"""Writes a job of integrate-and-fire populations as a Brian2 standalone project.

It is written for speed: one group of cells, single precision, weights and delays as constants, and Euler's
method, which is less exact than hebbsim's, wherever an exact one would need exponentials on every step."""

from pathlib import Path
from typing import Any

import brian2
import numpy as np
from build_brian2 import build, write_as_asked
from spiking_job import Job, populations, projections

LEAK = "(v_rest - v) / tau_m + i_offset / c_m"
DECAYS = "dexc/dt = -exc / tau_syn_E / ms : 1\ndinh/dt = -inh / tau_syn_I / ms : 1\n"
SLOPES = {
    "IF_curr_delta": LEAK,
    "IF_curr_exp": f"{LEAK} + (exc + inh) / c_m",
    "IF_cond_exp": f"{LEAK} + (exc * (e_rev_E - v) - inh * (e_rev_I - v)) / c_m",
}


def make_cells(job: Job) -> Any:
    groups = populations(job).values()
    first = next(iter(groups)).cell
    model, size = first["model"], sum(len(group.ids) for group in groups)
    text = f"dv/dt = ({SLOPES[model]}) / ms : 1 (unless refractory)\n" + DECAYS * (model != "IF_curr_delta")
    varied = [key for key in first if any(group.cell[key] != first[key] for group in groups)]
    cells = brian2.NeuronGroup(
        size,
        text + "".join(f"{key} : 1 (constant)\n" for key in varied),
        threshold="v >= v_thresh",
        reset="v = v_reset",
        refractory=(first["tau_refrac"] + job["step_ms"]) * brian2.ms,  # it counts the step of the spike
        method="euler" if varied or model == "IF_cond_exp" else "exact",
        namespace={"c_m": first["cm"], **{key: first[key] for key in set(first) - {"cm", *varied}}},
    )
    for group in groups:
        for key in varied:
            setattr(cells[group.ids.start : group.ids.stop], key, group.cell[key])
    low, high = np.broadcast_to(first.get("v_init", first["v_rest"]), 2)
    cells.v = f"{low} + {high - low} * rand()"
    return cells


def inhibitory_rule(rule: Job) -> dict[str, str]:
    """For weights that are 0 or less."""
    tau, rate, bounds = rule["tau_ms"], rule["rate"], f"{-rule['w_max']}, {-rule['w_min']}"
    traces = [f"d{name}/dt = -{name} / ({tau} * ms) : 1 (event-driven)" for name in ("sent", "heard")]
    return {
        "model": "\n".join(["w : 1", *traces]),
        "on_pre": f"inh_post += w\nsent += 1\nw = clip(w - {rate} * (heard - {rule['alpha']}), {bounds})",
        "on_post": f"heard += 1\nw = clip(w - {rate} * sent, {bounds})",
    }


def connect(job: Job, cells: Any) -> list[Any]:
    """Projections that differ only in their cells share one object."""
    made: dict[str, Any] = {}
    for given, blocks in projections(job):
        weight, delay = given["weight"], given.get("delay_ms", job["step_ms"]) * brian2.ms
        target = "v" if "exc" not in cells.variables else "exc" if weight > 0 else "inh"
        learns = given["learning"] != "none"
        code = inhibitory_rule(given["learning"]) if learns else {"on_pre": f"{target}_post += {weight}"}
        key = repr((code, delay))
        if key not in made:
            made[key] = brian2.Synapses(cells, cells, **code, delay=delay)
        own, step = blocks[0][0].start, len(blocks[0][0])
        primitive = f"((i - {own}) // {step})"
        for side in range(len(blocks[0][1])):
            starts, stops = (
                f"{getattr(blocks[0][1][side], end)} + {primitive} * "
                f"{getattr(blocks[-1][1][side], end) - getattr(blocks[-2:][0][1][side], end)}"
                for end in ("start", "stop")
            )
            sends = f"int(i >= {own} and i < {blocks[-1][0].stop})"
            made[key].connect(
                j=f"k for k in sample({sends} * ({starts}), {sends} * ({stops}), p={given['probability']})"
                " if k != i"
            )
        if learns:
            made[key].w = weight
    return list(made.values())


def write(job: Job, folder: Path) -> None:
    brian2.seed(1)
    brian2.defaultclock.dt = job["step_ms"] * brian2.ms
    cells = make_cells(job)
    for stimulus in job.get("stimuli", []):  # a thousand senders stand for one Poisson train
        rate = stimulus["rate_hz"] / 1000 * brian2.Hz
        cells.contained_objects.append(brian2.PoissonInput(cells, "v", 1000, rate, stimulus["weight"]))
    build(cells, connect(job, cells), job["steps"], folder)


if __name__ == "__main__":
    write_as_asked(write, __doc__)
