"""A PyNN script with every kind of part, which changes its network between runs. Each rank writes a hash."""

import hashlib
import sys
from pathlib import Path

import hebbsim.pynn as sim
import numpy as np

sim.setup(timestep=0.1)
rng = sim.NumpyRNG(seed=3)


def uniform(low, high):
    return sim.RandomDistribution("uniform", (low, high), rng=rng)


cells = sim.Population(900, sim.IF_cond_exp(tau_m=uniform(15, 25), tau_refrac=2, i_offset=0.7), label="E")
others = sim.Population(300, sim.IF_curr_alpha(i_offset=0.8), label="I")
noise = sim.Population(300, sim.SpikeSourcePoisson(rate=40))
fast = sim.Population(300, sim.SpikeSourcePoisson(rate=15000))
cells.initialize(v=uniform(-65, -50))
sim.NoisyCurrentSource(mean=0.1, stdev=0.3).inject_into(cells[::3])
rule = sim.STDPMechanism(
    sim.SpikePairRule(), sim.AdditiveWeightDependence(w_max=0.004), weight=0.001, delay=1.5
)
plastic = sim.Projection(cells, cells, sim.FixedProbabilityConnector(0.02, rng=rng), rule)
native = sim.FixedProbabilityConnector(0.1, rng=sim.NativeRNG(seed=5))
sim.Projection(cells, others, native, sim.StaticSynapse(weight=0.1, delay=0.5))
sim.Projection(fast, others, sim.OneToOneConnector(), sim.StaticSynapse(weight=0.01))
depressing = sim.TsodyksMarkramSynapse(weight=0.02, delay=uniform(0.2, 3))
sim.Projection(
    others, cells, sim.FixedNumberPreConnector(10, rng=rng), depressing, receptor_type="inhibitory"
)
sim.Projection(noise, cells, sim.FixedTotalNumberConnector(2000, rng=rng), sim.StaticSynapse(weight=0.003))
(cells + others).record("spikes")
cells[[0, 500, 899]].record("v")
sim.run(50)

late = sim.Population(700, sim.Izhikevich())
sim.Projection(
    cells, late, sim.FixedNumberPostConnector(20, rng=sim.NativeRNG()), sim.StaticSynapse(weight=20.0)
)
late.record("spikes")
cells[100:400].set(v_thresh=-52)
sim.run(30)
plastic.set(weight=plastic.get("weight", "array") * 0.9)
sim.run(30)

digest = hashlib.sha256(np.array(plastic.get("weight", "list")).tobytes())
for population in cells, others, late:
    segment = population.get_data().segments[0]
    assert population.mean_spike_count() > 0.5, population.label
    for data in *segment.spiketrains.multiplexed, *segment.analogsignals:
        digest.update(np.array(data).tobytes())
Path(sys.argv[1], f"{sim.rank()}-of-{sim.num_processes()}").write_text(digest.hexdigest())
cells.write_data(f"{sys.argv[1]}/cells-{sim.num_processes()}.pkl")
sim.end()
