"""What PyNN's own scenarios leave out. test_pynn.py runs these."""

import shutil

import hebbsim.pynn as sim
import launch
import numpy as np
import pytest
from hebbsim.pynn.simulator import state
from hebbsim.simulation import Simulation
from numpy.testing import assert_allclose, assert_array_equal
from pyNN import errors, mock


@pytest.fixture(autouse=True)
def empty_network():
    sim.setup(timestep=0.1)


def trains(population, segment=0):
    return [train.magnitude.tolist() for train in population.get_data().segments[segment].spiketrains]


def signal(population, name="v", segment=0):
    return population.get_data().segments[segment].filter(name=name)[0].magnitude


def weights(projection):
    return np.array(projection.get("weight", "list", with_address=False))


def source(*times):
    return sim.Population(1, sim.SpikeSourceArray(spike_times=list(times)))


def stdp(dependence=None, **keys):
    timing = sim.SpikePairRule(tau_plus=15, tau_minus=25, A_plus=0.02, A_minus=0.03)
    return sim.STDPMechanism(timing, dependence or sim.AdditiveWeightDependence(w_max=0.01), **keys)


def busy_network():
    """At any moment it has refractory cells, rising currents, traces and spikes in flight."""
    sim.setup(timestep=0.1)
    rng = sim.NumpyRNG(seed=1)
    cells = sim.Population(300, sim.IF_cond_alpha(i_offset=1.5, tau_refrac=4, tau_syn_E=2))
    cells.initialize(v=sim.RandomDistribution("uniform", (-65, -50), rng=rng))
    some = sim.FixedProbabilityConnector(0.05, rng=rng)
    plastic = sim.Projection(cells, cells, some, stdp(weight=0.002, delay=2.0))
    sim.Projection(
        cells, cells, some, sim.TsodyksMarkramSynapse(weight=0.02, delay=1.0), receptor_type="inhibitory"
    )
    native = sim.FixedProbabilityConnector(0.1, rng=sim.NativeRNG())
    sim.Projection(
        sim.Population(50, sim.SpikeSourcePoisson(rate=50)), cells, native, sim.StaticSynapse(weight=0.002)
    )
    cells.record(["spikes", "v"])
    return cells, plastic


def add_bystanders(cells, plastic):
    late = sim.Population(600, sim.IF_curr_exp())
    sim.Projection(cells, late, sim.OneToOneConnector(), sim.StaticSynapse(weight=1.0, delay=9.0))


def set_a_parameter_and_back(cells, plastic):
    cells[:7].set(tau_m=5)
    sim.run(0)
    cells.set(tau_m=20)


def set_the_same_weights(cells, plastic):
    plastic.set(weight=plastic.get("weight", "array"))


@pytest.mark.parametrize("change", [add_bystanders, set_a_parameter_and_back, set_the_same_weights])
def test_all_state_survives_a_change(change):
    cells, plastic = busy_network()
    sim.run(80)
    voltages, learned = signal(cells), weights(plastic)
    assert cells.mean_spike_count() > 2 and learned.std() > 0
    cells, plastic = busy_network()
    sim.run(33.3)
    change(cells, plastic)
    sim.run_until(80)
    assert_array_equal(signal(cells), voltages)
    assert_array_equal(weights(plastic), learned)


def test_changes_take_effect_when_they_are_made():
    cells = sim.Population(3, sim.IF_curr_delta())
    link = sim.Projection(
        source(1, 11), cells[:1], sim.AllToAllConnector(), sim.StaticSynapse(weight=1, delay=1)
    )
    cells.record("v")
    sim.run(10)
    link.set(weight=5, delay=2)
    cells[1:2].set(i_offset=0.5)
    cells[2:].initialize(v=-55)
    sim.run(10)
    v = signal(cells) + 65
    assert_allclose([v[19, 0], v[20, 0], v[130, 0]], [0, 1, 5 + np.exp(-11 / 20)], atol=1e-3)
    assert_allclose(v[200, 1:], [10 * (1 - np.exp(-0.5)), 10 * np.exp(-0.5)], atol=1e-3)


def test_reset_keeps_weights_and_draws_new_spikes():
    cells, plastic = busy_network()
    sim.run(40)
    sim.reset()
    learned = weights(plastic)
    assert learned.std() > 0
    add_bystanders(cells, plastic)
    sim.run(0.1)
    assert_array_equal(weights(plastic), learned)
    sim.run(39.9)
    assert_array_equal(signal(cells, segment=0)[0], signal(cells, segment=1)[0])
    assert trains(cells, 0) != trains(cells, 1)


@pytest.mark.parametrize("fraction", [0, 0.5, 1])
@pytest.mark.parametrize(
    ("dependence", "exponents"),
    [
        (sim.AdditiveWeightDependence, (0, 0)),
        (sim.MultiplicativeWeightDependence, (1, 1)),
        (sim.AdditivePotentiationMultiplicativeDepression, (0, 1)),
        (sim.GutigWeightDependence, (0.5, 0.5)),
    ],
)
def test_stdp_pairs_spikes_at_the_synapse(fraction, dependence, exponents):
    cell = sim.Population(1, sim.IF_curr_delta())
    sim.Projection(source(19.9), cell, sim.AllToAllConnector(), sim.StaticSynapse(weight=50))
    rule = stdp(dependence(w_max=0.01), weight=0.004, delay=3.0, dendritic_delay_fraction=fraction)
    plastic = sim.Projection(source(10, 40), cell, sim.AllToAllConnector(), rule)
    sim.run(60)
    first, second, post = 10 + 3 * (1 - fraction), 40 + 3 * (1 - fraction), 20 + 3 * fraction
    share = 0.4 + 0.02 * 0.6 ** exponents[0] * np.exp((first - post) / 15)
    share -= 0.03 * share ** exponents[1] * np.exp((post - second) / 25)
    assert_allclose(weights(plastic), [0.01 * share], rtol=1e-5)


def test_each_depressing_synapse_has_its_own_parameters():
    cells = sim.Population(2, sim.IF_cond_exp())
    listed = sim.FromListConnector([(0, 0, 0.2), (0, 1, 0.7)], column_names=["U"])
    sim.Projection(
        source(1), cells, listed, sim.TsodyksMarkramSynapse(weight=0.01), receptor_type="inhibitory"
    )
    cells.record("gsyn_inh")
    sim.run(2)
    assert_allclose(signal(cells, "gsyn_inh").max(axis=0), [0.002, 0.007], rtol=1e-5)


CONNECTORS = {
    "AllToAllConnector": lambda rng: {"allow_self_connections": False},
    "ArrayConnector": lambda rng: {"array": np.tri(12, dtype=bool)},
    "DistanceDependentProbabilityConnector": lambda rng: {"d_expression": "exp(-d / 4)", "rng": rng},
    "DisplacementDependentProbabilityConnector": lambda rng: {
        "disp_function": lambda d: d[0] > 2,
        "rng": rng,
    },
    "FixedNumberPostConnector": lambda rng: {"n": 15, "with_replacement": True, "rng": rng},
    "FixedNumberPreConnector": lambda rng: {"n": 3, "rng": rng},
    "FixedProbabilityConnector": lambda rng: {"p_connect": 0.3, "rng": rng},
    "FixedTotalNumberConnector": lambda rng: {"n": 50, "rng": rng},
    "FromListConnector": lambda rng: {"conn_list": [(0, 11, 0.1, 0.3), (0, 11, 0.2, 0.3), (9, 2, 0.3, 1.0)]},
    "OneToOneConnector": lambda rng: {},
}


@pytest.mark.parametrize("name", CONNECTORS)
def test_the_engine_has_the_connections_that_pynn_draws(name):
    def connect(backend):
        backend.setup(timestep=0.1, min_delay=0.1)
        rng = backend.NumpyRNG(seed=7)
        first, second = (backend.Population(size, backend.IF_curr_exp()) for size in (9, 12))
        synapse = backend.StaticSynapse(
            weight=backend.RandomDistribution("uniform", (0.1, 1), rng=rng), delay=0.5
        )
        connector = getattr(backend, name)(**CONNECTORS[name](rng))
        # PyNN cannot take distances from an Assembly.
        senders = second[::-1] if "Distance" in name else first[1::2] + second[4:]
        projection = backend.Projection(senders, second, connector, synapse, receptor_type="excitatory")
        return projection, projection.get(["weight", "delay"], "list")

    projection, ours = connect(sim)
    assert_allclose(ours, connect(mock)[1])
    held = state.engine().weights()
    found = zip(held["source"], held["target"], held["weight"], held["delay"] / 10, strict=True)
    meant = [(int(projection.pre[i]), int(projection.post[j]), *values) for i, j, *values in ours]
    assert_allclose(sorted(found), sorted(meant), rtol=1e-6)


def test_native_connections_are_generated_and_stay_the_same():
    cells = sim.Population(600, sim.IF_cond_exp())
    synapse, rng = sim.StaticSynapse(weight=0.01, delay=1.0), sim.NativeRNG(seed=4)
    pre = sim.Projection(cells, cells, sim.FixedNumberPreConnector(7, rng=rng), synapse)
    post = sim.Projection(
        cells, cells, sim.FixedNumberPostConnector(9, rng=rng), synapse, receptor_type="inhibitory"
    )
    pairs = sim.Projection(cells, cells, sim.FixedProbabilityConnector(0.1, False, rng=rng), synapse)
    assert (np.isfinite(pre.get("weight", "array")).sum(axis=0) == 7).all()
    assert_allclose(np.nansum(post.get("weight", "array"), axis=1), 0.09, rtol=1e-6)
    drawn = pairs.get("weight", "array")
    assert len(pairs) == np.isfinite(drawn).sum() == pytest.approx(600 * 599 * 0.1, rel=0.02)
    assert np.isnan(drawn.diagonal()).all()
    assert not state.scratch.folder
    pre.set(weight=np.eye(600) + 0.5)
    assert len(pre) == 4200
    assert_array_equal(pairs.get("weight", "array"), drawn)


def test_what_cannot_be_generated_is_stored_with_a_warning():
    cells = sim.Population(20, sim.IF_cond_exp())
    with pytest.warns(UserWarning, match="cannot generate a PopulationView"):
        projection = sim.Projection(cells[::2], cells, sim.FixedNumberPreConnector(3, rng=sim.NativeRNG()))
    assert len(projection) == 60


def test_a_fast_poisson_source_has_the_mean_and_variance_of_one():
    cells = sim.Population(200, sim.IF_curr_delta(tau_m=1e9, v_thresh=1e6), initial_values={"v": 0})
    fast = sim.Population(200, sim.SpikeSourcePoisson(rate=30000, start=1, duration=5))
    sim.Projection(fast, cells, sim.OneToOneConnector(), sim.StaticSynapse(weight=1, delay=2))
    cells.record("v")
    sim.run(10)
    counts = np.diff(signal(cells), axis=0).round()
    assert_array_equal(np.flatnonzero(counts.any(axis=1)), range(30, 80))
    assert_allclose([counts[30:80].mean(), counts[30:80].var()], 3, rtol=0.05)
    fast.record("spikes")
    with pytest.raises(errors.InvalidParameterValueError, match="cannot reach that rate"):
        sim.run(1)


@pytest.mark.parametrize("kind", ["ACSource", "NoisyCurrentSource"])
def test_a_recorded_current_is_the_one_that_the_cell_gets(kind):
    cell = sim.Population(1, sim.IF_curr_exp(tau_m=1e9, v_thresh=1e6), initial_values={"v": 0})
    current = getattr(sim, kind)(start=1, stop=8, **{"dt": 0.3} if "Noisy" in kind else {"frequency": 300})
    current.inject_into(cell)
    current.record()
    cell.record("v")
    sim.run(10, callbacks=[lambda t: t + 1.7])
    assert current.get_data().magnitude.std() > 0.3
    assert_allclose(np.diff(signal(cell), axis=0) / 0.1, current.get_data().magnitude[:-1], atol=1e-4)


def test_recording_can_start_late_and_be_cleared():
    cells = sim.Population(2, sim.IF_curr_exp(i_offset=0.5))
    cells[:1].record("v", sampling_interval=0.5)
    sim.run(2)
    cells[1:].record("v", sampling_interval=0.5)
    sim.run(1.2)
    before = cells.get_data(clear=True).segments[0].analogsignals[0].magnitude
    assert np.isnan(before[:4, 1]).all()
    assert_array_equal(before[4:, 0], before[4:, 1])
    sim.run(1)
    assert_allclose(signal(cells)[:, 0], -55 - 10 * np.exp(-np.array([3.2, 3.7, 4.2]) / 20), atol=1e-3)


def test_a_saved_network_is_resumed_on_other_ranks(tmp_path):
    cells, _ = busy_network()
    sim.Projection(source(5, 45), cells, sim.AllToAllConnector(), sim.StaticSynapse(weight=0.01))
    sim.run(20)
    sim.save(tmp_path / "run", 40)
    sim.run(40)
    digest = state.engine().digest
    shutil.rmtree(state.scratch.folder)
    launch.hebbsim("resume", tmp_path / "run", ranks=2)
    assert launch.report(tmp_path / "run")["digest"] == digest


def test_what_is_not_supported_is_refused_by_name():
    cells = sim.Population(50, sim.IF_cond_exp())

    def connect(synapse):
        sim.Projection(cells, cells, sim.AllToAllConnector(safe=False), synapse)

    for name in "HH_cond_exp", "PointNeuron", "SpikeSourceGamma", "ElectricalSynapse", "Vogels2011Rule":
        with pytest.raises(NotImplementedError, match=name):
            getattr(sim, name)()
    with pytest.raises(errors.ConnectionError, match="below the timestep"):
        connect(sim.StaticSynapse(delay=0.01))
    with pytest.raises(errors.ConnectionError, match="weight must be positive"):
        connect(sim.StaticSynapse(weight=-1))
    with pytest.raises(errors.NonExistentParameterError, match="voltage"):
        cells.initialize(voltage=0)
    with pytest.raises(ValueError, match="sampling_interval"):
        cells.record("v", sampling_interval=0.25)
    source(1.01, 1.02)
    with pytest.warns(errors.RoundingWarning, match="1 spike_times are lost"):
        sim.run(1)
    connect(sim.TsodyksMarkramSynapse(U=sim.RandomDistribution("uniform", (0, 1))))
    with pytest.raises(NotImplementedError, match="U take 2500 different values"):
        sim.run(1)


def test_a_take_over_that_would_lose_cells_is_refused():
    def simulation(cells):
        population = {"name": "a", "cells": cells, "cell": {"model": "IF_curr_exp"}}
        return Simulation({"step_ms": 0.1, "network": {"populations": [population]}})

    old = simulation(5)
    old.run(3)
    with pytest.raises(ValueError, match='"a" must keep its place, name, size and model'):
        simulation(4).take_over(old)
    new = simulation(5)
    with pytest.raises(ValueError, match="at step 0"):
        old.take_over(new)
    new.take_over(old)
    assert new.steps == 3
