"""Drives the peers with given spike trains: NEST's cells, for their spikes, or Brian2's synapses, for their
weights. Reads one JSON file, and prints the answer."""

import json
import sys
from pathlib import Path

import numpy as np
from spiking_job import Job


def spikes_in_nest(task: Job) -> list[tuple[int, int]]:
    """As steps and cells."""
    import nest
    from spiking_nest import create, weight_scale

    step_ms, inputs = task["step_ms"], np.array(task["inputs"])
    nest.set(resolution=step_ms, verbosity=nest.VerbosityLevel.ERROR)
    cells, recorder = create(task["cell"], task["cells"]), nest.Create("spike_recorder")
    trains = [{"spike_times": inputs[inputs[:, 1] == i, 0] * step_ms} for i in range(inputs[:, 1].max() + 1)]
    senders = nest.Create("spike_generator", len(trains), trains)
    for source, target, weight, delay in task["edges"]:
        synapse = {"weight": weight * weight_scale(task["cell"]), "delay": delay * step_ms}
        nest.Connect(senders[source], cells[target], syn_spec=synapse)
    nest.Connect(cells, recorder)
    nest.Simulate((task["steps"] - 1) * step_ms)
    events = zip(recorder.events["times"], recorder.events["senders"], strict=True)
    return [(round(float(time) / step_ms), int(sender) - 1) for time, sender in events]


def weights_in_brian2(task: Job) -> list[float]:
    """The sizes, in the order of the edges."""
    import brian2

    brian2.prefs.codegen.target = "numpy"
    step = brian2.defaultclock.dt = task["step_ms"] * brian2.ms
    rule, (sources, targets, weights, delays) = task["rule"], np.array(task["edges"]).T
    fall, rise = {
        "additive": ("A_minus * w_max * heard", "A_plus * w_max * sent"),
        "multiplicative": ("A_minus * (w - w_min) * heard", "A_plus * (w_max - w) * sent"),
        "inhibitory": ("rate * (alpha - heard)", "rate * sent"),
    }[rule.get("weight_dependence", rule["rule"])]
    ends = [
        brian2.SpikeGeneratorGroup(spikes[:, 1].max() + 1, spikes[:, 1], spikes[:, 0] * step)
        for spikes in (np.array(task["inputs"]), np.array(task["outputs"]))
    ]
    synapses = brian2.Synapses(
        *ends,
        """w : 1
        dsent/dt = -sent / (tau_plus * ms) : 1 (event-driven)
        dheard/dt = -heard / (tau_minus * ms) : 1 (event-driven)""",
        on_pre=f"sent += 1\nw = clip(w - {fall}, w_min, w_max)",
        on_post=f"heard += 1\nw = clip(w + {rise}, w_min, w_max)",
        namespace={"tau_plus": rule.get("tau_ms"), "tau_minus": rule.get("tau_ms"), **rule},
    )
    synapses.connect(i=sources.astype(int), j=targets.astype(int))
    synapses.w, synapses.delay = abs(weights), delays * step
    brian2.Network(*ends, synapses).run(task["steps"] * step, namespace={})
    return list(synapses.w[:])


if __name__ == "__main__":
    given = json.loads(Path(sys.argv[1]).read_text())
    print(json.dumps(weights_in_brian2(given) if "rule" in given else spikes_in_nest(given)))
