"""The associative memory: independently computed figures, one answer on any ranks, and bad input."""

import h5py
import numpy as np
import pytest
from launch import JOBS, assert_same_results, datasets, hebbsim, report, run, settings
from pytest import approx

MEMORY = JOBS / "memory"
SMALL = """
steps = 6;
cell = { model = "binary"; };
network = { primitives = 5; cells_per_primitive = 300; wiring = { connections = 700; }; };
memory = { patterns = 150; pattern_size = 60; };
recall = { correct = 15; spurious = 3; threshold = { slope = 0.36; offset = 1.5; }; };
"""
TRIALS = SMALL + "trials = { count = 12; networks = 2; };"
SPARSE = settings(
    network__wiring__connections=200,
    memory__patterns=40,
    recall__correct=40,
    recall__seed_on="true",
    recall__threshold='{ rule = "gardner-medwin"; buckingham = true; }',
)
TREE = settings(steps=3, recall__tree="{}", network__primitives=2, network__cells_per_primitive=750)


def trials(job, folder, *arguments, **options):
    return run(job, folder, *arguments, command="trials", **options)


def test_recall_matches_the_independent_figures(tmp_path):
    assert trials(MEMORY / "recall.cfg", tmp_path)["mean_quality"] == approx(0.93, abs=0.015)
    rows = datasets(tmp_path)
    assert rows["trials/first_correct"].mean() == approx(44.4, abs=1.5)
    assert rows["trials/first_spurious"].mean() == approx(20.6, abs=1.5)
    assert rows["trials/loading"].mean() == approx(1 - (1 - 150 * 149 / (6000 * 5999)) ** 1000, abs=5e-4)


def test_the_interneuron_that_learns_recalls_past_the_linear_capacity(tmp_path):
    result = trials(MEMORY / "interneuron.cfg", tmp_path, *settings(trials__count=60, trials__networks=1))
    assert result["stable_share"] > 0.9
    assert result["stable_quality"] == approx(0.84, abs=0.02)


def test_the_theory_gives_capacity_and_best_thresholds(write_job, tmp_path):
    cases = """trials = { cases = (
        { name = "linear"; }, { name = "no offset"; set = ["theory.max_offset=0"]; },
        { name = "level 0"; set = ["theory.level=0"]; }, { name = "level 1"; set = ["theory.level=1"]; },
        { name = "table"; set = ["theory.search=table"]; } ); };"""
    found = trials(write_job((MEMORY / "theory.cfg").read_text() + cases), tmp_path / "out")["cases"]
    assert [case["capacity"] for case in found] == [1250, 830, 1510, 1300, 1250]
    assert [found[0][key] for key in ("area", "capacity_slope", "capacity_offset")] == [125, 0.42, 2.7]
    assert found[0]["capacity_bits_per_synapse"] == approx(0.0703, abs=5e-5)
    assert [float(f"{value:.2g}") for value in found[0]["interneuron"].values()] == [
        0.099,
        4.9,
        0.0082,
        0.051,
    ]
    assert len(found[4]["thresholds"]) == 6


def test_a_clean_table_search_ends_with_no_spurious_cell(tmp_path):
    keys = settings(theory='{ search = "table"; clean = true; capacity_step = 0; }')
    result = trials(MEMORY / "theory.cfg", tmp_path, *keys)
    assert result["spurious"][-1] == 0
    assert result["quality"] > 0.9


def test_buckinghams_correction_lowers_the_prediction(tmp_path):
    found = [case["quality"] for case in trials(MEMORY / "binomial.cfg", tmp_path)["cases"]]
    assert found == approx([0.92, 0.18, 0.96, 0.85], abs=0.01)


def test_a_theory_job_cannot_be_run(tmp_path):
    assert "hebbsim trials" in hebbsim("run", MEMORY / "theory.cfg", "-o", tmp_path / "run", status=2).stderr


def test_the_theory_needs_no_room_for_synapses(tmp_path):
    keys = settings(
        network="{ primitives = 100; cells_per_primitive = 100000; wiring = { connections = 5000000; }; }",
        theory="{ capacity_step = 0; }",
    )
    assert trials(MEMORY / "theory.cfg", tmp_path, *keys)["quality"] > 0.99


def test_a_tree_search_finds_thresholds_that_recall_can_repeat(tmp_path):
    job, one = MEMORY / "tree.cfg", settings(trials__count=1)
    found = trials(job, tmp_path / "tree", *one)
    assert 0.8 < found["best_quality"] < 0.95
    sequence = f'{{ rule = "sequence"; values = {found["thresholds"]}; }}'
    keys = settings(steps=len(found["thresholds"]), recall=f"{{ seed_on = true; threshold = {sequence}; }}")
    assert trials(job, tmp_path / "again", *one, *keys)["mean_quality"] == found["best_quality"]


@pytest.mark.parametrize("keys", [[], SPARSE, TREE], ids=["dense", "sparse", "tree with an idle rank"])
def test_three_ranks_share_one_net_and_give_the_same_trials(write_job, tmp_path, keys):
    job = write_job(TRIALS)
    assert trials(job, tmp_path / "one", *keys, env={"HEBBSIM_ISA": "portable"})["mean_quality"] > 0.5
    shared = settings(partition__share="network", partition__method="cyclic")
    trials(job, tmp_path / "three", *keys, *shared, ranks=3, threads=2)
    assert_same_results(tmp_path / "one", tmp_path / "three")


def test_stopped_trials_resume_on_three_ranks(write_job, tmp_path):
    job, parts = write_job(TRIALS), tmp_path / "parts"
    trials(job, tmp_path / "whole")
    parts.mkdir()
    (parts / "stop").touch()
    assert 0 < trials(job, parts, status=75)["trials"] < 12
    hebbsim("resume", parts, ranks=3)
    assert_same_results(tmp_path / "whole", parts)


def test_a_run_resumes_in_the_middle_of_a_recall(write_job, tmp_path):
    job = write_job(SMALL + "record = { spikes = true; }; checkpoint = { every_steps = 2; };")
    keys = settings(
        recall__seed_on="true", recall__threshold='{ rule = "sequence"; values = [6, 11, 16, 19]; }'
    )
    assert run(job, tmp_path / "whole", *keys)["spikes"] > 6 * 18 + 50  # more than the held cue
    run(job, tmp_path / "parts", *keys, *settings(steps=2))
    hebbsim("resume", tmp_path / "parts", "--steps", 6, ranks=3)
    assert_same_results(tmp_path / "whole", tmp_path / "parts")


def test_an_export_holds_the_synapses_that_recall_used(write_job, tmp_path):
    job = write_job(SMALL + "record = { spikes = true; };")
    run(job, tmp_path / "out")
    hebbsim("export", job, "-o", tmp_path / "net.h5", ranks=2)
    with h5py.File(tmp_path / "net.h5") as file:
        sources, targets = (
            file[f"edges/cells/{end}_node_id"][...].astype(int) for end in ("source", "target")
        )
    spikes = datasets(tmp_path / "out")
    cue, first = (spikes["spikes/cells/node_ids"][spikes["spikes/cells/timestamps"] == t] for t in (0, 10))
    inputs = np.bincount(targets[np.isin(sources, cue)])
    assert len(cue) == 18
    assert list(np.flatnonzero(inputs > 0.36 * 18 + 1.5)) == list(first)


def test_binary_cells_need_no_memory(write_job, tmp_path):
    job = write_job("""steps = 3; cell = { model = "binary"; };
        network = { primitives = 1; cells_per_primitive = 50; excitatory_share = 1;
                    wiring = { connections = 7; }; };
        stimuli = ( { primitives = [0]; cells = [0, 0]; steps = 1; probability = 1; } );""")
    run(job, tmp_path / "out")
    assert list(datasets(tmp_path / "out")["totals/spikes"][:2]) == [1, 7]


def test_a_replay_repeats_its_trial(write_job, tmp_path):
    trials(write_job(TRIALS), tmp_path / "out")
    hebbsim("replay", tmp_path / "out", "--trial", 7, "-o", tmp_path / "again")
    assert report(tmp_path / "again")["spikes"] == datasets(tmp_path / "out")["trials/spikes"][7]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["recall.correct=61"], "the cue is larger than its pattern of 60 cells"),
        (["recall.spurious=1441"], "only 1440 cells lie outside a pattern"),
        (["memory.pattern_size=1500"], "the network has only 1500 cells"),
        (["cell.model=flif"], 'memory belongs to cell.model = "binary"'),
        (["cell.fatigue_rate=0.1"], 'cell.fatigue_rate belongs to cell.model = "flif"'),
        (["recall.threshold.base_slope=0.1"], 'belongs to recall.threshold.rule = "interneuron"'),
        (['recall.threshold={ rule = "sequence"; values = [1.5]; }'], "must list whole numbers"),
        (['network.wiring={ rule = "pairwise"; }'], 'rule = "fixed"'),
        (["recall.tree={}", "steps=15"], "lower steps or recall.tree.branches"),
        (["theory={}", "recall.seed_on=true"], "do not cover recall.seed_on"),
        (["theory.interneuron={ usage = [3, 3]; activity = [1, 9]; }"], "must span at least two values"),
    ],
)
def test_bad_input_is_refused(write_job, keys, message):
    options = [part for key in keys for part in ("--set", key)]
    assert message in hebbsim("check", write_job(TRIALS), *options, status=2).stderr


def test_recall_needs_a_memory(write_job):
    job = write_job(TRIALS.replace("memory =", "# memory ="))
    assert "recall needs stored patterns" in hebbsim("check", job, status=2).stderr
