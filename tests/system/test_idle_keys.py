"""Keys that have no effect, or that cannot go together, are named in a warning or an error."""

import pytest
from as_user import THREE
from launch import hebbsim, report, run, settings

OWN_CELLS = """steps = 5; network = {
  populations = ( { name = "A"; cells = 10; cell = { model = "flif"; }; } );
  projections = ( { from = "A"; to = "A"; weight = 0.1; } ); };"""
LEARNS = "network.projections[0].learning="


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["cell.threshold=0.5"], "cell has no effect, since every population has its own"),
        (["learning.rate=0.1"], "learning has no effect, since populations have no wiring and no projection"),
        (["learning.rate=0.1", LEARNS + '{rule="post-not-pre"}'], "learning.rate has no effect"),
        (['learning.classes=["within"]', LEARNS + "post-not-pre"], "learning.classes has no effect"),
        (["learning.rate=0.1", LEARNS + "post-not-pre"], None),
        (["learning.periods={start=2}", LEARNS + '{rule="post-not-pre"}'], None),
        ([], None),
    ],
)
def test_a_cell_or_learning_that_no_population_takes(write_job, changes, message):
    said = hebbsim("check", write_job(OWN_CELLS), *(f"--set={change}" for change in changes)).stderr
    assert message in said if message else said == ""


def test_learning_with_no_classes():
    assert "its classes are empty" in hebbsim("check", THREE, *settings(learning__classes="[]")).stderr


@pytest.mark.parametrize("key", ["force=true", "redraw=false", "duration_ms=20"])
def test_a_file_of_spikes_leaves_other_keys_idle(write_job, key):
    path = write_job("cell,time\n0,0\n", "in.csv")
    said = hebbsim("check", THREE, *settings(stimuli=f'{{spikes="{path}"; {key}}}')).stderr
    assert f"stimuli[0].{key.split('=')[0]} has no effect, since the spikes come from a file" in said


def test_a_rate_cannot_keep_its_cells():
    stimulus = settings(stimuli="{primitives=0; rate_hz=10; redraw=false}")
    assert "cannot go with rate_hz" in hebbsim("check", THREE, *stimulus, status=2).stderr


def test_a_branch_with_no_steps_left_says_how_to_give_it_some(tmp_path):
    run(THREE, tmp_path / "run", *settings(steps=20, checkpoint="{}"))
    said = hebbsim("branch", tmp_path / "run", "-o", tmp_path / "branch").stderr
    assert "has done all 20 steps, so the branch takes none; give --steps" in said
    assert "already complete" not in said
    hebbsim("resume", tmp_path / "branch", "--steps", 30)
    assert (
        report(tmp_path / "branch")["digest"] == run(THREE, tmp_path / "long", *settings(steps=30))["digest"]
    )
