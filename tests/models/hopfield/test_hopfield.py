"""The Hopfield counterparts, as trials."""

import random

import h5py
import numpy as np
import pytest
from launch import JOBS, assert_same_results, datasets, hebbsim, report, run, settings

NETS = JOBS / "hopfield"
SMALL = """
steps = 30;
cell = { model = "hopfield"; cue_noise = 0.1; };
network = { primitives = 4; cells_per_primitive = 75; wiring = { rule = "outer-product"; patterns = 45; }; };
"""


def trials(job, folder, *arguments, **options):
    return run(job, folder, *arguments, command="trials", **options)


def column(folder, name):
    return next(values for path, values in datasets(folder).items() if path.endswith(f"/{name}"))


def test_the_standard_net_recalls_below_capacity_and_not_above(tmp_path):
    changes = settings(network__primitives=2, trials__count=30, trials__sweep__values="[25, 125]", steps=30)
    low, high = trials(NETS / "standard.cfg", tmp_path / "out", *changes)["cases"]
    assert (low["patterns_per_cell"], high["patterns_per_cell"]) == (0.05, 0.25)
    assert low["success"] == low["settled"] == 30
    assert high["success"] <= 3
    assert high["exact"] == 0


def test_a_noisy_cue_is_restored_by_both_kinds_of_update(tmp_path):
    cases = trials(NETS / "noisy-cue.cfg", tmp_path / "out", *settings(trials__count=10))["cases"]
    assert [case["success"] for case in cases] == [10, 10]
    settled = column(tmp_path / "out", "settled_step")
    assert 1 <= settled[:10].min() <= settled[:10].max() < 10
    assert settled[10:].min() > 400


@pytest.mark.parametrize(("name", "primitives", "compounds"), [("3-4", 20, 25), ("5-6", 18, 27)])
def test_threshold_nets_recall_every_compound_exactly(tmp_path, name, primitives, compounds):
    changes = settings(network__primitives=primitives, trials__count=200)
    assert [case["success"] for case in trials(NETS / f"{name}.cfg", tmp_path / "a", *changes)["cases"]] == [
        200
    ] * 2
    assert set(column(tmp_path / "a", "compound")) == set(range(compounds))


@pytest.mark.parametrize(("weight", "case", "outcome"), [(0.055, 0, "missing"), (0.084, 1, "extraneous")])
def test_a_weight_outside_the_working_range_fails(tmp_path, weight, case, outcome):
    changes = settings(network__wiring__related=weight, trials__count=20)
    assert trials(NETS / "3-4.cfg", tmp_path / "out", *changes)["cases"][case][outcome] == 20


def test_messages_are_read_back(tmp_path):
    assert trials(NETS / "message.cfg", tmp_path / "thesis")["message"] == "110001110"
    bits = "".join(random.Random(1).choices("01", k=95))
    changes = settings(network__primitives=40, network__wiring__message=f'"{bits}"', trials__count=95)
    assert trials(NETS / "message.cfg", tmp_path / "long", *changes)["message"] == bits
    implied = trials(NETS / "message-5-6.cfg", tmp_path / "5-6")
    assert implied["message"].startswith("111")
    assert implied["wrong_bits"] > 0


@pytest.mark.parametrize("name", ["standard", "3-4"])
def test_trials_are_the_same_on_three_ranks_and_replay(tmp_path, write_job, name):
    job = write_job(SMALL + "trials = { };") if name == "standard" else NETS / "3-4.cfg"
    count = settings(trials__count=6)
    trials(job, tmp_path / "one", *count, env={"HEBBSIM_ISA": "portable"})
    shared = settings(partition__share="network", partition__method="cyclic")
    trials(job, tmp_path / "three", *count, *shared, ranks=3)
    assert_same_results(tmp_path / "one", tmp_path / "three")
    unsettled = np.isnan(column(tmp_path / "one", "settled_step")) if name == "standard" else [True]
    row = np.flatnonzero(unsettled)[0]  # a trial that settles ends early, and so has fewer spikes
    hebbsim("replay", tmp_path / "one", "--trial", row, "-o", tmp_path / "replay")
    assert report(tmp_path / "replay")["spikes"] == column(tmp_path / "one", "spikes")[row]


THRESHOLD = """
steps = 30;
cell = { model = "threshold"; };
network = { primitives = 12; cells_per_primitive = 3; layout = "3-4"; wiring = { rule = "complete"; }; };
stimuli = { primitives = [0, 5, 2]; steps = 1; probability = 1; };
"""


@pytest.mark.parametrize("text", [SMALL, THRESHOLD], ids=["standard", "threshold"])
def test_a_run_follows_its_exported_weights_across_a_resume(tmp_path, write_job, text):
    job = write_job(text + "record = { spikes = true; }; checkpoint = { every_steps = 1000; };")
    cells = run(job, tmp_path / "run", *settings(steps=1))["cells"]
    hebbsim("resume", tmp_path / "run", "--steps", 30, ranks=3)
    hebbsim("export", job, "-o", tmp_path / "net.h5")
    weights, on = np.zeros((cells, cells)), np.zeros((30, cells), bool)
    with h5py.File(tmp_path / "net.h5") as file:
        edges = file["edges/cells"]
        assert len(edges["source_node_id"]) == cells * (cells - 1)
        weights[edges["target_node_id"][:], edges["source_node_id"][:]] = edges["0/syn_weight"][:]
    found = datasets(tmp_path / "run")
    on[(found["spikes/cells/timestamps"] // 10).astype(int), found["spikes/cells/node_ids"]] = True
    expected = (2 * on - 1) @ np.round(weights * cells).T > 0 if text == SMALL else on @ weights.T > 0.5
    np.testing.assert_array_equal(on[1:], expected[:-1])
    assert (on[0] != on[-1]).any()


@pytest.mark.parametrize(
    ("name", "change", "error"),
    [
        ("3-4", "trials.cases[0].members=5", "at most 4 members"),
        ("3-4", "cell.cue_noise=0.1", 'belongs to cell.model = "hopfield"'),
        ("message", "trials.count=8", "set trials.count to 9"),
        ("standard", "cell.update=in-turn", "more than 2,000 steps"),
    ],
)
def test_bad_trials_are_refused(name, change, error):
    assert error in hebbsim("check", NETS / f"{name}.cfg", "--set", change, status=2).stderr
