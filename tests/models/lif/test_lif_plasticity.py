"""Learning against a plain reference, and one answer from a plastic network however it is run."""

import lif_reference as reference
import numpy as np
import pytest
from launch import assert_same_results, hebbsim, report, run, settings
from lif_jobs import arrivals, edges, listed, population, replay, results, state, watch, write

STDP = {"rule": "stdp", "A_plus": 0.03, "A_minus": 0.02, "tau_plus": 15, "tau_minus": 25}
BOUNDS = {"w_min": 0.2, "w_max": 0.8}
INHIBITORY = {"rule": "inhibitory", "rate": 0.02, "alpha": 2, "tau_ms": 20}


@pytest.mark.parametrize(
    ("rule", "sign", "normalise"),
    [
        (STDP, 1, None),
        (STDP, -1, None),
        ({**STDP, "weight_dependence": "multiplicative"}, 1, None),
        ({**STDP, "mu_plus": 0.4, "mu_minus": 1}, 1, None),
        (INHIBITORY, -1, None),
        ({**STDP, "w_min": 0}, 1, {"total": 5, "every_steps": 700}),
    ],
    ids=["additive", "negative", "multiplicative", "power", "inhibitory", "normalised"],
)
def test_weights_follow_the_reference(rule, sign, normalise, tmp_path):
    random, rule, steps = np.random.default_rng(2), {**BOUNDS, **rule}, 3000
    sent, fired = random.random((steps, 12)) < 0.006, random.random((steps, 9)) < 0.006
    sizes, delays = random.uniform(0.25, 0.75, (12, 9)), random.integers(1, 20, (12, 9))
    keys = {"learning": rule, **({"normalise": normalise} if normalise else {})}
    cells = [population("in", 12, "source"), population("out", 9, "source")]
    stimuli = [replay(tmp_path, "in", sent), replay(tmp_path, "out", fired)]
    results(
        write(tmp_path, cells, [listed(tmp_path, sign * sizes, delays, **keys)], steps=steps, stimuli=stimuli)
    )
    senders, receivers, weights = edges(tmp_path / "run", "in_out")
    expected = reference.learn(rule, sizes, arrivals(sent, delays), fired, normalise)
    assert len(weights) == sizes.size and abs(expected - sizes).mean() > 0.03
    assert weights == pytest.approx(sign * expected[senders, receivers], abs=1e-5)


@pytest.mark.parametrize("tau_psc", [3, 80], ids=["brief", "as long as recovery"])
def test_short_term_plasticity_follows_the_reference(tau_psc, tmp_path):
    dynamics = {"U": 0.2, "tau_rec": 80, "tau_facil": 50, "tau_psc": tau_psc}
    sent = np.random.default_rng(3).random((2000, 1)) < 0.01
    sent[-10:] = False
    counter = population("out", 1, "IF_curr_delta", tau_m=1e9, v_rest=0, v_reset=0, v_thresh=1e6)
    projection = {"from": "in", "to": "out", "weight": 2, "delay_ms": 0.5, "short_term": dynamics}
    keys = {"steps": 2000, "stimuli": replay(tmp_path, "in", sent), "record": watch("out")}
    v = state(
        results(write(tmp_path, [population("in", 1, "source"), counter], [projection], **keys)), "out", "v"
    )
    steps = np.flatnonzero(sent) + 5
    assert (v[steps, 0] - v[steps - 1, 0]) / 2 == pytest.approx(
        reference.released_shares(steps, **dynamics), abs=1e-5
    )


def test_bad_rules_are_refused_or_warned_of(tmp_path):
    def complaint(status, weight=0.5, **learning):
        projection = {"from": "out", "to": "out", "weight": weight, "learning": learning}
        job = write(tmp_path, [population("out", 3, "IF_curr_exp")], [projection])
        return hebbsim("check", job, status=status).stderr

    assert "tau_plus is 0, but must be" in complaint(2, rule="stdp", tau_plus=0)
    assert "w_min is 2, which is above w_max" in complaint(2, rule="stdp", w_min=2)
    assert "every synapse inhibits" in complaint(2, rule="inhibitory")
    assert "tau_ms is 0.02, which looks like seconds" in complaint(0, -1, rule="inhibitory", tau_ms=0.02)


def plastic(folder, **keys):
    def pairwise(source, target, weight, delay, **more):
        rule = {"rule": "pairwise", "probability": 0.1}
        return {"from": source, "to": target, **rule, "weight": weight, "delay_ms": delay, **more}

    stdp = {"learning": {**STDP, "w_max": 0.0006}, "normalise": {"total": 0.02, "every_ms": 7}}
    cells = [
        population("E", 700, "IF_cond_exp", cm=0.2, tau_m=[15, 25], tau_refrac=2, v_init=[-65, -50]),
        population("I", 300, "IF_curr_alpha", cm=0.2, i_offset=0.14),
        population("in", 70, "source"),
    ]
    projections = [
        pairwise("E", "E", [0.0001, 0.0005], [0.5, 3], **stdp),
        pairwise("E", "I", 0.05, 1.2),
        pairwise("I", "E", -0.002, 0.8, learning={"rule": "inhibitory", "rate": 0.0001, "w_max": 0.1}),
        pairwise("I", "I", [-0.2, -0.1], 0.7),
        pairwise("in", "E", 0.008, [0.6, 2], short_term={"U": 0.3, "tau_facil": 30}),
    ]
    stimuli = [
        {"primitives": "in", "rate_hz": 60},
        {"primitives": "E", "rate_hz": 300, "weight": 0.001},
        {"primitives": "I", "noise": {"stdev": 0.1, "every_ms": 1.1}},
    ]
    return write(folder, cells, projections, **{"steps": 600, "stimuli": stimuli, **keys})


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    found = run(plastic(folder), folder / "run")
    for group in found["populations"]:
        assert 10 < group["rate_hz"] < 150, group
    return folder / "run"


def assert_same_run(a, b):
    assert_same_results(a, b)
    for name in ("E_E", "I_E"):
        assert np.array_equal(edges(a, name), edges(b, name))


@pytest.mark.parametrize(
    ("partition", "options"),
    [
        ("block", {"ranks": 3, "env": {"HEBBSIM_SYNAPSES": "rows"}}),
        ("cyclic", {"ranks": 2, "threads": 2, "env": {"HEBBSIM_SYNAPSES": "generated"}}),
        ("graph", {"ranks": 2, "env": {"HEBBSIM_ISA": "portable"}}),
        ("block", {"threads": 3}),
    ],
)
def test_a_plastic_network_has_one_answer(partition, options, trained, tmp_path):
    run(plastic(tmp_path), tmp_path / "run", *settings(partition__method=partition), **options)
    assert_same_run(trained, tmp_path / "run")


def test_a_resume_in_the_middle_of_a_delay_changes_nothing(trained, tmp_path):
    run(plastic(tmp_path, steps=203), tmp_path / "run", ranks=2)
    hebbsim("resume", tmp_path / "run", "--steps", 417, ranks=3, env={"HEBBSIM_ISA": "portable"})
    hebbsim("resume", tmp_path / "run", "--steps", 600, threads=2)
    assert_same_run(trained, tmp_path / "run")


def test_a_job_starts_from_learned_weights(trained, tmp_path):
    job = tmp_path / "later.cfg"
    job.write_text(f'start_from = "{trained}"; step_ms = 0.1; steps = 1; checkpoint = {{ }};')
    hebbsim("run", job, "-o", tmp_path / "run")
    assert report(tmp_path / "run")["spikes"] == 0
    assert np.array_equal(edges(tmp_path / "run", "I_E"), edges(trained, "I_E"))
    assert np.ptp(edges(trained, "I_E")[2]) > 1e-4


def test_trials_of_a_plastic_network_have_one_answer(tmp_path):
    job = plastic(tmp_path, steps=200, trials={"count": 3})
    alone = run(job, tmp_path / "alone", command="trials")
    shared = run(job, tmp_path / "shared", *settings(partition__share="network"), command="trials", ranks=2)
    assert alone["cases"] == shared["cases"]
    assert alone["cases"][0]["rate_2"] == pytest.approx(60, rel=0.2)
