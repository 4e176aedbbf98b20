"""hebbsim trials and hebbsim replay."""

import math

import numpy as np
import pytest
from launch import JOBS, assert_same_results, datasets, hebbsim, report, run, settings

SUCCESS, MISSING, EXTRANEOUS = range(3)
WORKING = JOBS / "capacity" / "2-3.cfg"
SIX = settings(network__primitives=6, network__compounds="([0, 1, 2], [2, 3, 4], [0, 3, 5])")

# The thesis's weights give a mix of all three outcomes, so a trial that went astray would show.
NOISY = """
steps = 25;
network = { primitives = 5; layout = "chain"; wiring = { rule = "fixed"; connections = 35; }; };
trials = {
  count = 6;
  cases = ( { name = "one"; members = 1; },
            { name = "two"; members = 2; expect = "compound"; set = ["steps=20"]; },
            { name = "generated"; situation = 2;
              set = ["network.wiring={rule=\\"pairwise\\"; within=7; related=7; unrelated=7;}"]; } );
  sweep = ( { key = "cell.threshold"; values = [0.95, 0.9]; } );
};
"""


def trials(job, folder, *arguments, **options):
    return run(job, folder, *arguments, command="trials", **options)


def cases(*listed, count=10):
    text = ", ".join(f'{{ name = "{i}"; {case} }}' for i, case in enumerate(listed))
    return settings(trials__cases=f"({text})", trials__count=count)


def outcomes(found):
    return [(case["success"], case["missing"], case["extraneous"]) for case in found["cases"]]


def counts_by_primitive(folder, primitives):
    data, steps = datasets(folder), report(folder)["steps"]
    counts = np.zeros((steps, primitives), dtype=int)
    counts[data["activity/step"], data["activity/primitive"]] = data["activity/count"]
    return counts


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    """The job, and its results on one thread."""
    folder = tmp_path_factory.mktemp("noisy")
    (folder / "job.cfg").write_text(NOISY)
    trials(folder / "job.cfg", folder / "out")
    assert len(set(datasets(folder / "out")["trials/outcome"])) == 3
    return folder / "job.cfg", folder / "out"


@pytest.mark.parametrize(
    ("ranks", "threads", "share"), [(1, 3, "trials"), (3, 1, "trials"), (1, 2, "network"), (3, 1, "network")]
)
def test_ranks_and_threads_change_nothing(noisy, tmp_path, ranks, threads, share):
    trials(noisy[0], tmp_path, *settings(partition__share=share), ranks=ranks, threads=threads)
    assert_same_results(noisy[1], tmp_path)


def test_a_stopped_study_resumes_on_other_ranks(noisy, tmp_path):
    out = tmp_path / "out"
    stop = settings(checkpoint__stop_after_minutes=0.0001, checkpoint__every_steps=1)
    hebbsim("trials", noisy[0], "-o", out, *stop, status=75)
    partial = report(out)
    assert not partial["complete"]
    assert 0 < partial["trials"] < partial["planned_trials"] == 36
    resumed = hebbsim("trials", noisy[0], "-o", out, "--resume", ranks=2)
    assert f"resuming from trial {partial['trials']}" in resumed.stderr
    assert_same_results(noisy[1], out)


def test_the_report_gives_the_peak_memory(tmp_path):
    """20,001 busy primitives hold 24 MB of state."""
    case = '{count=1; end_early=false; cases=({name="all"; stimulate="all"; expect="all"})}'
    found = []
    for size in (3, 20_001):
        options = settings(steps=2, network__primitives=size, trials=case)
        hebbsim("trials", JOBS / "benchmark" / "chain.cfg", "-o", tmp_path / str(size), *options)
        found.append(report(tmp_path / str(size))["peak_bytes_per_rank"])
    assert found[1] - found[0] > 24e6


def test_a_resume_refuses_a_changed_job(noisy):
    refused = hebbsim("trials", noisy[0], "-o", noisy[1], "--resume", *settings(seed=2), status=2)
    assert "seed" in refused.stderr


def test_ending_early_saves_work_and_changes_no_outcome(noisy, tmp_path):
    trials(noisy[0], tmp_path, *settings(trials__end_early="false"))
    early, whole = datasets(noisy[1]), datasets(tmp_path)
    for column in ("trials/outcome", "trials/alternative"):
        np.testing.assert_array_equal(early[column], whole[column])
    assert early["trials/spikes"].sum() < whole["trials/spikes"].sum()


def test_the_report_sums_up_the_stored_trials(noisy):
    data, found = datasets(noisy[1]), report(noisy[1])
    assert len(found["cases"]) == 6
    for index, case in enumerate(found["cases"]):
        rows = (data["trials/point"] == index // 3) & (data["trials/case"] == index % 3)
        assert outcomes(found)[index] == tuple(
            np.bincount(data["trials/outcome"][rows].astype(int), minlength=3)
        )
        # Wilson's limits are the shares from which ours lies 1.96 standard errors away.
        for limit in case["success_share_interval"]:
            gap = abs(case["success"] / 6 - limit)
            assert gap == pytest.approx(1.959964 * math.sqrt(limit * (1 - limit) / 6), abs=1e-5)


@pytest.mark.parametrize("outcome", [SUCCESS, MISSING, EXTRANEOUS])
def test_a_replay_repeats_the_trial(noisy, tmp_path, outcome):
    data = datasets(noisy[1])
    row = np.flatnonzero(data["trials/outcome"] == outcome)[-1]
    hebbsim("replay", noisy[1], "--trial", row, "-o", tmp_path)
    counts = counts_by_primitive(tmp_path, 5)
    if outcome == EXTRANEOUS:  # the trial ended there, but the replay goes on
        assert data["trials/spikes"][row] in counts.sum(axis=1).cumsum()
    else:
        assert counts.sum() == data["trials/spikes"][row]
        expected = 1 if data["trials/case"][row] == 0 else 3
        assert ((counts[-9:].mean(axis=0) >= 10).sum() == expected) == (outcome == SUCCESS)


def test_a_replay_needs_a_trial_that_exists(noisy, tmp_path):
    assert "from 0 to 35" in hebbsim("replay", noisy[1], "--trial", 36, "-o", tmp_path, status=2).stderr


def test_each_outcome(tmp_path):
    listed = cases(
        "stimulate = [0, 1]; expect = [0, 1, 2];",
        "stimulate = [0]; expect = [0, 1];",
        "stimulate = [0, 1];",
        "stimulate = [0]; one_of = ([1], [0]);",
        "stimulate = [0, 1]; one_of = ([], [0, 1]);",
    )
    found = trials(WORKING, tmp_path, *listed)
    assert outcomes(found) == [(10, 0, 0), (0, 10, 0), (0, 0, 10), (10, 0, 0), (0, 0, 10)]
    assert found["cases"][3]["alternatives"] == [0, 10]
    assert found["cases"][4]["alternatives"] == [0, 0]  # a trial that was cut short did not fall silent
    assert 1 <= found["cases"][0]["ignition_step"] < 10
    assert found["cases"][1]["ignited"] == 0


def test_the_four_situations_stimulate_what_they_should(tmp_path):
    compounds = [{0, 1, 2}, {2, 3, 4}, {0, 3, 5}]
    listed = cases(*(f"situation = {number};" for number in (1, 2, 3, 4)), count=2)
    trials(WORKING, tmp_path / "out", *SIX, *listed, *settings(steps=1))
    for row in range(8):
        hebbsim("replay", tmp_path / "out", "--trial", row, "-o", tmp_path / "one", "--force")
        chosen = set(np.flatnonzero(counts_by_primitive(tmp_path / "one", 6)[0]))
        is_related = any(chosen <= compound for compound in compounds)
        assert (len(chosen), is_related) == [(1, True), (2, True), (2, False), (5, False)][row // 2]


def test_rivals_fail_unless_they_inhibit_each_other(tmp_path):
    chain = settings(network__primitives=5, network__compounds="([0, 1, 2], [2, 3, 4])")
    listed = cases("situation = 1;", "situation = 2;", "situation = 3;", "situation = 4;")
    sweep = settings(trials__sweep='({ key = "network.wiring.unrelated"; values = [0, 50]; })')
    found = outcomes(trials(WORKING, tmp_path, *chain, *listed, *sweep))
    assert found[:4] == [(10, 0, 0), (10, 0, 0), (0, 0, 10), (0, 0, 10)]
    assert found[4:7] == [(10, 0, 0)] * 3
    assert found[7][EXTRANEOUS] < 10


def test_a_sweep_is_every_combination_and_each_point_is_the_plain_job(tmp_path):
    sweep = """({ key = "network.weights.related.excitatory"; from = 0.003; to = 0.023; step = 0.01; },
                { key = ["network.wiring.within", "cell.threshold"]; values = ([50, 0.9], [0, 0.8]); })"""
    few = settings(trials__count=4)
    found = trials(WORKING, tmp_path / "sweep", *few, *settings(trials__sweep=sweep))
    points = [tuple(case["point"].values()) for case in found["cases"][::2]]
    assert points == [(weight, *rest) for weight in (0.003, 0.013, 0.023) for rest in ((50, 0.9), (0, 0.8))]
    trials(WORKING, tmp_path / "plain", *few)
    swept, plain = datasets(tmp_path / "sweep"), datasets(tmp_path / "plain")
    np.testing.assert_array_equal(swept["trials/spikes"][swept["trials/point"] == 2], plain["trials/spikes"])
    assert outcomes(found)[1] == (0, 4, 0)
    assert outcomes(found)[8] == (0, 0, 4)


def test_trials_can_share_networks(tmp_path):
    """With a certain stimulus, trials differ only in their wiring."""
    certain = settings(stimuli="({ probability = 1; steps = 1; })", cell__fatigue_rate=0, trials__networks=2)
    weak = settings(network__weights__within__excitatory=0.03)
    trials(WORKING, tmp_path, *cases("stimulate = [0];", count=6), *certain, *weak)
    spikes = datasets(tmp_path)["trials/spikes"]
    assert len(set(spikes[:3])) == len(set(spikes[3:])) == 1
    assert spikes[0] != spikes[3]


@pytest.mark.parametrize(
    ("job", "changes"),
    [("2-3", {}), ("3-4", {"network__primitives": 12}), ("5-6", {"network__primitives": 12})],
)
def test_the_capacity_jobs_recall(tmp_path, job, changes):
    found = trials(JOBS / "capacity" / f"{job}.cfg", tmp_path, *settings(trials__count=40, **changes))
    assert all(case["success"] >= 39 for case in found["cases"])


def assert_near(hits, count, share):
    assert abs(hits - count * share) < 4 * math.sqrt(count * share * (1 - share))


def test_table_4_3_matches_the_independent_check(tmp_path):
    one, two = trials(JOBS / "thesis" / "table-4-3.cfg", tmp_path, *settings(trials__count=500))["cases"]
    for hits, share in [(one["success"], 0.277), (one["missing"], 0.037), (two["success"], 0.362)]:
        assert_near(hits, 500, share)
    assert_near(two["ignited"], 500, 0.672)


def test_figure_4_1_matches_the_independent_check(tmp_path):
    found = trials(JOBS / "thesis" / "figure-4-1.cfg", tmp_path, *settings(trials__count=150))
    for case, firing in zip(found["cases"][1:], [4.7, 8.7, 17.7, 25.9], strict=True):
        low, high = case["final_spikes_interval"]
        assert abs(case["final_spikes"] - firing) < high - low < 8


def sweep(text):
    return settings(trials__sweep=f"({text})")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (cases("stimulate = [3];"), "3"),
        (cases('stimulate = ["Z"];'), "Z"),
        (cases("stimulate = [];"), "no primitives"),
        (cases(""), "no primitives"),
        (cases("members = 4;"), "no compound has 4 members"),
        (cases("situation = 3;"), "two that are unrelated"),
        (cases("situation = 4;"), "two compounds that share one"),
        (cases("situation = 4;") + settings(network__compounds="()"), "two compounds that share one"),
        (cases("situation = 1; members = 1;"), "just one of"),
        (cases('stimulate = [0]; expect = "compound";'), "needs members"),
        (cases("stimulate = [0]; one_of = ();"), "one_of is empty"),
        (cases('members = 1; set = ["cell.treshold=1"];'), "threshold"),
        (settings(trials__cases="()"), "no cases"),
        (sweep(""), "sweep is empty"),
        (sweep('{ key = "steps"; values = []; }'), "sweep is empty"),
        (sweep('{ key = "steps"; from = 9; to = 5; step = 1; }'), "sweep is empty"),
        (sweep('{ key = "steps"; from = 5; }'), "all of from, to and step"),
        (sweep('{ key = "stops"; values = [1]; }'), "unknown key"),
        (sweep('{ key = "trials.count"; values = [1]; }'), "cannot vary"),
        (sweep('{ key = "steps"; values = [1]; }, { key = "steps"; values = [2]; }'), "varied twice"),
        (sweep('{ key = "cell.threshold"; values = [0.5, 7]; }'), "at the sweep's point"),
    ],
)
def test_bad_input_is_refused_before_any_trial(tmp_path, arguments, message):
    assert message in hebbsim("trials", WORKING, "-o", tmp_path / "out", *arguments, status=2).stderr
    assert not (tmp_path / "out" / "results.h5").exists()


def test_trials_that_are_cut_short_are_marked(write_job, tmp_path):
    job = write_job(
        """steps = 60;
        cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0.531; recovery_rate = 0.324; };
        network = { primitives = 3; layout = "chain"; wiring = { rule = "pairwise"; };
                    weights = { within = { excitatory = 0.246; inhibitory = -0.001; };
                                related = { excitatory = 0.08; inhibitory = -0.001; }; }; };
        trials = { count = 3; cases = (
            { name = "spreads"; stimulate = [0]; },
            { name = "runs on"; stimulate = [0]; set = ["trials.end_early=false"]; },
            { name = "silent"; stimulate = [0]; set = ["stimuli={probability=0}"]; } ); };"""
    )
    cases = run(job, tmp_path / "out", command="trials")["cases"]
    assert [(case["cut_short"], case["final_spikes"] > 0) for case in cases] == [
        (3, False),
        (0, True),
        (0, False),
    ]
    assert datasets(tmp_path / "out")["trials/cut_short"].tolist() == [1] * 3 + [0] * 6
