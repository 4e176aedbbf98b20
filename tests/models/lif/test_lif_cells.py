"""The cells against a plain reference; their parameters, their stimuli, and bad input."""

import lif_reference as reference
import numpy as np
import pytest
from launch import hebbsim, settings
from lif_jobs import arrivals, listed, population, replay, results, spikes, state, watch, write
from lif_reference import DEFAULTS, STEP_MS

# The greatest weight, and parameters other than the defaults.
DRIVEN = {
    "IF_curr_delta": (4, {"tau_refrac": 2, "v_reset": -60}),
    "IF_curr_exp": (0.5, {"tau_m": 10, "tau_syn_E": 10, "i_offset": 0.3, "tau_refrac": 0.3}),
    "IF_curr_alpha": (3, {"tau_syn_I": 0.7, "cm": 0.8, "tau_refrac": 0}),
    "IF_cond_exp": (0.012, {"tau_syn_I": 10, "tau_refrac": 5, "i_offset": 0.2}),
    "IF_cond_alpha": (0.08, {"i_offset": 0.2}),
    "EIF_cond_exp_isfa_ista": (0.012, {}),
    "EIF_cond_alpha_isfa_ista": (0.005, {"tau_refrac": 2}),
    "Izhikevich": (10, {"i_offset": 0.002}),
}


@pytest.mark.parametrize("varies", [False, True], ids=["shared", "each"])
@pytest.mark.parametrize("model", DRIVEN)
def test_cells_follow_the_reference(model, varies, tmp_path):
    random, (most, parameters), steps = np.random.default_rng(1), DRIVEN[model], 2000
    sent = random.random((steps, 40)) < 0.004
    weights, delays = random.uniform(-most / 2, most, (40, 37)), random.integers(1, 31, (40, 37))
    given = dict(parameters)
    for key in ("tau_m", "v_rest", "a", "d") if varies else ():
        if key in DEFAULTS[model]:
            parameters = {**parameters, key: DEFAULTS[model][key] * random.uniform(0.9, 1.1, 37)}
            given[key] = {"each": parameters[key].tolist()}
    cells = [population("in", 40, "source"), population("out", 37, model, **given)]
    keys = {"steps": steps, "stimuli": replay(tmp_path, "in", sent), "record": watch("out")}
    found = results(write(tmp_path, cells, [listed(tmp_path, weights, delays)], **keys))

    arrived = arrivals(sent, delays)
    summed = np.stack([(arrived * part(weights, 0)).sum(1) for part in (np.maximum, np.minimum)], 1)
    fired, voltages = reference.simulate(model, parameters, summed)
    assert np.array_equal(spikes(found, "in"), np.nonzero(sent))
    assert fired.sum() > 100
    same = fired[spikes(found, "out")]
    assert same.sum() >= (0.9 if "EIF" in model else 0.97) * max(fired.sum(), len(same))
    assert np.median(abs(state(found, "out", "v") - voltages)) < 0.005


@pytest.mark.parametrize("model", DRIVEN)
def test_state_has_the_same_bits_on_any_instruction_set_and_held_for_each_cell(model, tmp_path):
    most, parameters = DRIVEN[model]
    inputs = [{"primitives": "out", "rate_hz": 3000, "weight": weight} for weight in (most, -most / 2)]
    inputs += [{"primitives": "out", "ids": [3, 20], "rate_hz": 100, "weight": -400 * min(most, 1)}]
    inputs += [
        {"primitives": "out", "noise": {"stdev": 0.001}, "ac": {"amplitude": 0.001, "frequency_hz": 50}}
    ]
    cells = [population("out", 291, model, v_init=[-70, -55], **parameters)]
    job = write(tmp_path, cells, steps=300, stimuli=inputs, record=watch("out"))
    first = results(job)
    assert len(spikes(first, "out")[0]) > 20
    for isa, held in (("portable", "false"), (next_best_isa(), "true")):
        other = results(
            job, "--set", f"network.populations[0].cell.per_cell={held}", env={"HEBBSIM_ISA": isa}
        )
        assert state(other, "out", "v").tobytes() == state(first, "out", "v").tobytes()


def next_best_isa():
    with open("/proc/cpuinfo") as file:
        return "avx2" if " avx2" in file.read() else "portable"


def test_a_huge_conductance_takes_v_to_its_reversal_and_no_further(tmp_path):
    cells = [population("out", 3, "IF_cond_exp")]
    kick = {"primitives": "out", "rate_hz": 1e5, "weight": -2}
    v = state(results(write(tmp_path, cells, stimuli=kick, record=watch("out"))), "out", "v")
    assert v.min() >= -70.0001 and v[-1] == pytest.approx(-70, abs=0.001)


def test_state_falls_to_zero_without_becoming_denormal(tmp_path):
    cell = population("out", 1, "IF_curr_exp", v_rest=0, v_reset=0, v_thresh=20, v_init=9, tau_m=0.5)
    v = state(results(write(tmp_path, [cell], steps=700, record=watch("out"))), "out", "v")
    assert v[-1] == 0 and 2.0**-80 < v[v > 0].min() < 2.0**-62


def test_parameters_are_drawn_for_each_cell_and_may_differ_by_primitive(tmp_path):
    variant = {"primitives": 1, "v_rest": {"each": [-90 - i / 100 for i in range(600)]}}
    cells = [population("out", 600, "IF_curr_delta", v_rest=[-70, -60], variants=variant)]
    job = write(tmp_path, cells, steps=5, record=watch("out"))
    v = state(results(job), "out", "v")
    assert (v == v[0]).all()
    assert v[0, 256:512] == pytest.approx(variant["v_rest"]["each"][256:512])
    drawn = np.delete(v[0], np.s_[256:512])
    assert -70 <= drawn.min() < -69.5 and -60.5 < drawn.max() <= -60 and len(set(drawn)) > 340
    assert (state(results(job, *settings(seed=2)), "out", "v")[0, :256] != v[0, :256]).all()
    assert (state(results(job, *settings(seed=2, network__seed=1)), "out", "v") == v).all()


def test_a_stimulus_fires_a_cell_unless_it_is_refractory(tmp_path):
    cells = [population("out", 20, "IF_cond_exp", tau_refrac=0.3)]
    pulse = {"primitives": "out", "ids": [17], "probability": 1, "steps": 10}
    assert np.array_equal(
        spikes(results(write(tmp_path, cells, stimuli=pulse)), "out"), [[0, 4, 8], [17] * 3]
    )


def injected(folder, cells, **stimulus):
    """The current from each step to the next, read from cells that do not leak."""
    cell = population("out", cells, "IF_curr_delta", tau_m=1e9, cm=STEP_MS, v_rest=0, v_reset=0, v_thresh=1e6)
    stimuli = {"primitives": "out", "start_ms": 2, "duration_ms": 6, **stimulus}
    found = results(write(folder, [cell], stimuli=stimuli, record=watch("out")))
    current = np.diff(state(found, "out", "v"), axis=0)
    assert abs(current[:20]).max() == 0 and abs(current[80:]).max() < 1e-4
    return current[20:80]


def test_a_current_and_a_sine_act_from_their_start_to_their_end(tmp_path):
    current = injected(tmp_path, 1, current=0.5, ac={"amplitude": 2, "frequency_hz": 400, "phase": 30})
    turns = 400 * np.arange(60) * STEP_MS / 1000 + 30 / 360
    assert current[:, 0] == pytest.approx(0.5 + 2 * np.sin(2 * np.pi * turns), abs=1e-4)


def test_noise_is_held_for_its_interval_and_differs_by_cell(tmp_path):
    current = injected(tmp_path, 500, current=1, noise={"stdev": 0.2, "every_ms": 0.3}).reshape(20, 3, 500)
    assert np.ptp(current, axis=1).max() < 1e-4
    draws = current[:, 0]
    assert (draws.mean(), draws.std(0).mean(), draws.std(1).mean()) == pytest.approx((1, 0.2, 0.2), abs=0.012)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"tau_m": 0}, "cell.tau_m is 0, but must be"),
        ({"tau_syn_E": [0, 2]}, "cell.tau_syn_E is"),
        ({"cm": -1}, "cell.cm is -1"),
        ({"tau_m": {"each": [1, 0, 2]}}, "cell.tau_m.each[1] must be a number from"),
        ({"tau_m": {"each": [1, 2]}}, 'tau_m.each has 2 values, but "out" has 3 cells'),
        ({"v_reset": -50}, "v_reset is -50, which is not below v_thresh"),
        ({"e_rev_E": 0}, "cell.e_rev_E belongs to"),
    ],
)
def test_bad_parameters_are_refused(parameters, message, tmp_path):
    job = write(tmp_path, [population("out", 3, "IF_curr_exp", **parameters)])
    error = hebbsim("check", job, status=2).stderr
    assert message in error and "job.cfg:3" in error


def test_values_in_other_units_get_warnings_and_the_defaults_none(tmp_path):
    wrong = {"tau_m": 0.02, "v_rest": -0.065, "cm": 250, "i_offset": 2e-10}
    error = hebbsim("check", write(tmp_path, [population("out", 3, "IF_cond_exp", **wrong)])).stderr
    for (key, value), unit in zip(wrong.items(), ("seconds", "volts", "pF", "amperes"), strict=True):
        assert f"{key} is {value}, which looks like {unit}" in error
    assert not hebbsim("check", write(tmp_path, [population(model, 3, model) for model in DEFAULTS])).stderr
