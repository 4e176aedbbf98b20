"""Each case, point, candidate and replay of a study is the job that its settings would give by themselves."""

import pytest
from launch import datasets, hebbsim, report, run, settings

TRAINED = """
network = { primitives = 3; cells_per_primitive = 40; layout = "chain"; wiring = { rule = "pairwise"; }; };
training = { epochs = 1; steps = 20; presentations = { primitives = [0, 1]; }; };
learning = { };
trials = { count = 1; end_early = false; cases = { name = "a"; expect = [0, 1]; }; };
"""
SWEEP = settings(trials__sweep='{key="training.epochs"; values=[1, 3]}')


def spikes_of(job, folder, *options):
    run(job, folder, *options, command="trials")
    return datasets(folder)["trials/spikes"].tolist()


def test_a_point_lasts_as_long_as_its_own_training(write_job, tmp_path):
    job = write_job(TRAINED)
    alone = [spikes_of(job, tmp_path / f"{n}", *settings(training__epochs=n))[0] for n in (1, 3)]
    assert spikes_of(job, tmp_path / "sweep", *SWEEP) == alone
    assert alone[1] > 2 * alone[0]
    assert spikes_of(job, tmp_path / "cut", *SWEEP, *settings(steps=15))[1] < alone[0]


def test_a_replay_takes_its_settings_last_and_spares_its_study(write_job, tmp_path):
    study, replay = tmp_path / "study", tmp_path / "replay"
    spikes = spikes_of(write_job(TRAINED), study, *SWEEP)
    hebbsim("replay", study, "--trial", 0, "-o", replay, *settings(training__epochs=3))
    assert (report(replay)["steps"], report(replay)["spikes"]) == (60, spikes[1])
    refused = hebbsim("replay", study, "--trial", 0, "-o", f"{study}/.", "--force", status=2)
    assert "the study's own folder" in refused.stderr
    refused = hebbsim("export", replay, "-o", replay / "results.h5", "--force", status=2)
    assert "part of what is exported" in refused.stderr
    assert report(study)["trials"] == 2
    assert report(replay)["steps"] == 60


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("trials.networks=3", "gives just one network"),
        ('trials.cases=({name="a"; members=1}, {name="b"; set=["trials.timing.start=0"]})', "of one kind"),
    ],
)
def test_a_search_that_makes_no_sense_is_refused(write_job, setting, message):
    genes = 'evolve = { genes = { key = "cell.threshold"; from = 0.1; to = 0.9; }; };'
    options = ["--set", setting, *settings(network__seed=1)]
    assert message in hebbsim("check", write_job(TRAINED + genes), *options, status=2).stderr
