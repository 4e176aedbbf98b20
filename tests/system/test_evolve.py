"""hebbsim evolve."""

import numpy as np
import pytest
from launch import assert_same_results, datasets, hebbsim, report, run, settings

RELATED = "network.weights.related.excitatory"
JOB = f"""
steps = 16;
cell = {{ threshold = 0.9; retention = 0.4; fatigue_rate = 0.5; recovery_rate = 0.5; }};
network = {{
  primitives = 3; compounds = ( [0, 1, 2] ); exact_share = true;
  wiring = {{ rule = "pairwise"; within = 50; related = 50; }};
  weights = {{ within = {{ excitatory = 0.06; inhibitory = 0; }}; related = {{ inhibitory = 0; }}; }};
}};
trials = {{
  count = 10;
  cases = ( {{ name = "one"; members = 1; }}, {{ name = "two"; members = 2; expect = "compound"; }} );
}};
evolve = {{
  population = 20; generations = 3; trials = 1; searches = 2; fitness = "success";
  genes = ( {{ key = "{RELATED}"; from = 0; to = 0.05; }},
            {{ key = "cell.retention"; from = 0.2; to = 0.5; step = 0.01; }},
            {{ key = "network.wiring.within"; also = "network.wiring.related";
               from = 40; to = 50; step = 1; }} );
}};
"""
RANGES = {RELATED: (0, 0.05), "cell.retention": (0.2, 0.5), "network.wiring.within": (40, 50)}
ONE_SEARCH = settings(evolve__searches=1)


def evolve(job, folder, *arguments, **options):
    return run(job, folder, *arguments, command="evolve", **options)


def genes(text):
    return settings(evolve__genes=f"({text})")


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """The job, and its results on one thread."""
    folder = tmp_path_factory.mktemp("searched")
    (folder / "job.cfg").write_text(JOB)
    evolve(folder / "job.cfg", folder / "out")
    return folder / "job.cfg", folder / "out"


@pytest.mark.parametrize(
    ("ranks", "threads", "share"), [(1, 3, "trials"), (3, 1, "trials"), (2, 1, "network")]
)
def test_ranks_and_threads_change_nothing(searched, tmp_path, ranks, threads, share):
    found = evolve(searched[0], tmp_path, *settings(partition__share=share), ranks=ranks, threads=threads)
    assert_same_results(searched[1], tmp_path)
    assert found["searches"] == report(searched[1])["searches"]


def test_a_stopped_search_resumes_on_other_ranks(searched, tmp_path):
    stop = settings(checkpoint__stop_after_minutes=0.0001, checkpoint__every_steps=1)
    hebbsim("evolve", searched[0], "-o", tmp_path, *stop, status=75)
    assert not report(tmp_path)["complete"]
    assert "resuming" in hebbsim("evolve", searched[0], "-o", tmp_path, "--resume", ranks=2).stderr
    assert_same_results(searched[1], tmp_path)
    assert report(tmp_path)["winner"] == report(searched[1])["winner"]


def test_a_generation_is_the_elite_then_its_mutants_crosses_and_strangers(searched):
    data = datasets(searched[1])
    genomes = np.column_stack([data[f"evolve/genes/{key}"] for key in RANGES]).reshape(2, 3, 20, 3)
    fitness = data["evolve/fitness"].reshape(2, 3, 20)
    lows, highs = np.transpose(list(RANGES.values()))
    assert ((lows <= genomes) & (genomes <= highs)).all()
    for search, generation in np.ndindex(2, 2):
        elite = genomes[search, generation][np.argsort(-fitness[search, generation], kind="stable")[:2]]
        bred = genomes[search, generation + 1]
        np.testing.assert_array_equal(bred[:2], elite)
        changed = (bred[2:10, None] != elite).sum(axis=2).min(axis=1)
        assert changed.max() == 1
        assert (bred[10:18, None] == elite).any(axis=1).all()
        assert not np.isin(bred[18:, 0], elite[:, 0]).any()


def test_the_winner_is_a_job_that_works(searched, tmp_path):
    found = report(searched[1])
    assert found["winner"] == found["searches"][found["winning_search"]]["genes"]
    assert found["winner"]["network.wiring.related"] == found["winner"]["network.wiring.within"]
    assert [case["trials"] for case in found["cases"]] == [10] * 4
    again = run(searched[1] / "winner.cfg", tmp_path, command="trials")
    assert all(case["success"] >= 8 for case in again["cases"])


def test_searches_are_compared_by_r_squared(searched):
    searches = report(searched[1])["searches"]
    scaled = [
        [(s["genes"][key] - low) / (high - low) for key, (low, high) in RANGES.items()] for s in searches
    ]
    np.testing.assert_allclose([s["r_squared"] for s in searches], np.corrcoef(scaled) ** 2, atol=1e-6)


def test_firing_is_wanted_less_unwanted(searched, tmp_path):
    evolve(searched[0], tmp_path, *ONE_SEARCH, *settings(evolve__fitness="firing"))
    data = datasets(tmp_path)
    weight, fitness = data[f"evolve/genes/{RELATED}"], data["evolve/fitness"]
    # An active primitive fires half its cells: 3 + 1 of them at best, and 3 + 1 - 2 if one ignites all.
    assert 0.9 < fitness.max() < 1.1
    assert (weight > 0.04).any()
    assert ((fitness[weight > 0.04] > 0.4) & (fitness[weight > 0.04] < 0.65)).all()


def test_strict_rejects_a_false_ignition(searched, tmp_path):
    found = evolve(searched[0], tmp_path, *ONE_SEARCH, *settings(evolve__fitness="strict"))
    data = datasets(tmp_path)
    weight, rejected = data[f"evolve/genes/{RELATED}"], data["evolve/fitness"] < -1e8
    assert (weight > 0.04).any()
    assert rejected[weight > 0.04].all()
    assert not rejected[weight < 0.01].any()
    assert found["winner"][RELATED] < 0.04


def test_a_curve_is_fitted(write_job, tmp_path):
    """With no wiring and no fatigue, 30 spikes from 150 cells need a stimulus of probability 0.2."""
    job = write_job("""
        steps = 5; cell = { fatigue_rate = 0; };
        network = { primitives = 1; wiring = { connections = 0; }; };
        stimuli = ( { probability = 1; } );
        trials = { count = 10; cases = ( { name = "alone"; stimulate = [0]; } ); };
        evolve = { population = 20; generations = 4; trials = 3; fitness = "curve"; curve = [30, 30, 30, 30];
                   genes = ( { key = "stimuli.0.probability"; from = 0; to = 1; } ); };
    """)
    found = evolve(job, tmp_path / "out")
    assert found["winner"]["stimuli.0.probability"] == pytest.approx(0.2, abs=0.04)
    assert -80 < found["searches"][0]["fitness"] < -10  # the binomial variance is 24


def test_the_least_population(searched, tmp_path):
    assert evolve(searched[0], tmp_path, *ONE_SEARCH, *settings(evolve__population=10))["complete"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (genes(""), "at least one gene"),
        (genes('{ key = "cell.threshold"; from = 0.5; to = 0.5; }'), "empty range"),
        (genes('{ key = "cell.threshold"; from = 0.9; to = 0.1; }'), "empty range"),
        (genes('{ key = "cell.threshold"; from = 0; to = 2; }'), "cell.threshold"),
        (genes('{ key = "cell.treshold"; from = 0; to = 1; }'), "unknown key"),
        (genes('{ key = "network.layout"; from = 0; to = 1; }'), "not a number"),
        (genes('{ key = "seed"; from = 0; to = 9; }'), "network.seed"),
        (genes('{ key = "steps"; from = 1; to = 9; }, { key = "steps"; from = 1; to = 5; }'), "varied twice"),
        (settings(evolve__fitness="curve"), "evolve.curve"),
        (settings(evolve__fitness="curve", evolve__curve=[1] * 17), "at most one for each step"),
        (settings(trials__sweep='({ key = "steps"; values = [5]; })'), "cannot have a sweep"),
    ],
)
def test_bad_input_is_refused_before_any_trial(searched, tmp_path, arguments, message):
    assert message in hebbsim("evolve", searched[0], "-o", tmp_path / "out", *arguments, status=2).stderr
    assert not (tmp_path / "out" / "results.h5").exists()
