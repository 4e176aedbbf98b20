"""Blocks, rows and windows give one answer, and the engine chooses among them by density."""

import numpy as np
import pytest
from launch import assert_same_results, check, hebbsim, report, run, settings

SPARSE = """
steps = 40;
cell = { threshold = 0.6; };
network = { primitives = 17; cells_per_primitive = 300; layout = "chain"; wiring = { %s };
  weights = { within = { excitatory = [0.1, 0.3]; }; related = { excitatory = 0.25; inhibitory = -0.1; };
              unrelated = { excitatory = [0.05, 0.25]; inhibitory = [-0.3, 0.0]; }; };
  projections = (
    { from = "all"; to = "all"; rule = "fixed"; connections = 3; weight = 0.1; learning = "pre-not-post"; },
    { from = "0-3"; to = "all"; rule = "pairwise"; probability = 0.001; weight = [-0.2, -0.1]; } ); };
spontaneous = { probability = 0.01; };
stimuli = ( { primitives = "0-2"; } );
learning = { rate = 0.05; periods = ( { start = 5; steps = 25; } ); };
record = { weights = { every_steps = 10; }; };
"""
FIXED, EQUAL = 'rule = "fixed"; connections = 12;', 'rule = "equal-in-degree"; within = 4; between = 8;'


def form(name):
    return {"HEBBSIM_SYNAPSES": name}


@pytest.fixture
def job(tmp_path):
    def write(text):
        (tmp_path / "job.cfg").write_text(text)
        return tmp_path / "job.cfg"

    return write


@pytest.mark.parametrize("wiring", [FIXED, EQUAL])
def test_rows_give_what_blocks_give(tmp_path, job, wiring):
    path = job(SPARSE % wiring)
    blocks = run(path, tmp_path / "blocks", env=form("blocks"))
    rows = run(path, tmp_path / "rows", env=form("rows"), ranks=3, threads=2)
    assert blocks["spikes"] > 3000
    assert blocks["stored_synapse_bytes"] != rows["stored_synapse_bytes"]
    assert sum(rank["events"] for rank in rows["counters"]) > 10 * rows["spikes"]
    assert_same_results(tmp_path / "blocks", tmp_path / "rows")


@pytest.mark.parametrize(("first", "then"), [("blocks", "rows"), ("rows", "blocks"), ("rows", "rows")])
@pytest.mark.parametrize("learns", [True, False])
def test_a_checkpoint_of_one_form_resumes_in_another(tmp_path, job, first, then, learns):
    path, options = job(SPARSE % FIXED), [] if learns else ["--set", "learning.periods=()"]
    straight = run(path, tmp_path / "straight", *options)
    run(path, tmp_path / "parts", *options, *settings(steps=17, checkpoint="{}"), env=form(first), threads=2)
    hebbsim("resume", tmp_path / "parts", "--steps", 40, env=form(then), ranks=2)
    assert report(tmp_path / "parts")["digest"] == straight["digest"]


def test_a_sparse_synapse_is_small_and_check_knows_it(tmp_path, job):
    path = job('steps = 5; network = { primitives = 500; wiring = { rule = "fixed"; connections = 50; }; };')
    found, foretold = run(path, tmp_path / "out"), check(path)
    assert found["stored_synapse_bytes"] < 8.3 * foretold["synapses"]
    assert 0.75 < foretold["bytes_per_rank"] / found["peak_bytes"] < 1.25


def test_a_few_spikes_wake_only_their_targets(tmp_path, job):
    path = job("""steps = 30; stimuli = ( { ids = [7]; probability = 1; steps = 1; } );
        network = { populations = ( { name = "A"; cells = 1000000; } );
          projections = ( { from = "A"; to = "A"; rule = "pairwise"; probability = 1e-5;
                            weight = 0.001; } ); };""")
    counters = run(path, tmp_path / "out")["counters"][0]
    assert 30 < counters["tile_updates"] < 30 * 30


def test_an_unknown_form_is_refused(job):
    assert "HEBBSIM_SYNAPSES" in hebbsim("check", job(SPARSE % FIXED), env=form("row"), status=2).stderr


def test_work_moves_to_follow_activity(tmp_path, job):
    path = job("""steps = 200; cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0; };
        network = { primitives = 400; wiring = { rule = "pairwise"; }; };
        stimuli = ( { primitives = "0-99"; steps = 200; } );
        record = { spike_primitives = [50]; spikes = true; };""")
    fixed = run(path, tmp_path / "fixed", *settings(partition__balance="false"), ranks=3)
    moved = run(path, tmp_path / "moved", *settings(partition__balance_steps=20), ranks=3)
    shares = [np.array([rank["tile_updates"] for rank in found["counters"]]) for found in (fixed, moved)]
    assert shares[0].max() == shares[0].sum() == shares[1].sum()
    assert shares[1].max() < 0.8 * shares[1].sum()
    assert_same_results(tmp_path / "fixed", tmp_path / "moved")


@pytest.mark.parametrize("isa", ["portable", "avx2"])
@pytest.mark.parametrize(
    "learning", ["", "learning = { rate = 0.03; };", 'learning = { rule = "pre-not-post"; };']
)
def test_a_busy_tile_in_panels_gives_what_rows_give(tmp_path, job, learning, isa):
    """Tiles go to panels after 8 busy steps, back to blocks for a checkpoint, and then fall quiet."""
    path = job(
        learning
        + """steps = 220; checkpoint = { every_steps = 30; }; cell = { fatigue_rate = 0.01; };
        network = { primitives = 9; cells_per_primitive = 141;
          wiring = { rule = "fixed"; connections = 200; };
          weights = { within = { excitatory = [0.0, 0.02]; inhibitory = [-0.5, 0.0]; };
                      unrelated = { excitatory = [0.0, 0.02]; inhibitory = [-0.1, 0.0]; }; }; };
        stimuli = ( { primitives = "all"; steps = 190; } );
        record = { weights = { every_steps = 220; }; };"""
    )
    blocks = run(path, tmp_path / "blocks", env={**form("blocks"), "HEBBSIM_ISA": isa}, threads=2)
    rows = run(path, tmp_path / "rows", env=form("rows"))
    events = [found["counters"][0]["events"] for found in (blocks, rows)]
    assert 0 < abs(events[0] - events[1]) < 0.1 * events[1]  # panels reckon their events, and rows count them
    assert_same_results(tmp_path / "blocks", tmp_path / "rows")


TALLIED = """
step_ms = 0.1; steps = 1000;
cell = { model = "%s"; v_init = [-65, -50]; i_offset = 1; };
network = {
  populations = ( { name = "A"; primitives = 5; cells_per_primitive = 77; }, { name = "B"; cells = 270; } );
  projections = ( %s ); };
"""


@pytest.mark.parametrize("model", ["IF_curr_delta", "IF_curr_exp"])
@pytest.mark.parametrize("weights", [[0.11, -0.2], [0.11, 0.07, -0.2], [0.01, 0.02, 0.03, 0.04, 0.05, -0.2]])
def test_tallies_give_what_sums_give(tmp_path, job, model, weights):
    """A projection that might learn has a weight for each synapse, so it never has a tally."""

    def text(extra):
        projections = (
            f'{{ from = "A"; to = "{to}"; rule = "pairwise"; probability = {0.03 + 0.1 * (i % 2)};'
            f' weight = {weight}; pairs = "{"within" if i == 1 and to == "A" else "all"}"; {extra} }}'
            for i, weight in enumerate(weights)
            for to in "AB"
        )
        return TALLIED % (model, ", ".join(projections))

    later = 'learning = { rule = "stdp"; periods = ( { start = 999; steps = 1; } ); };'
    sums = run(job(text(later)), tmp_path / "sums")
    assert sums["spikes"] > 300
    for name, options in {
        "generated": {"env": form("generated"), "ranks": 2, "threads": 2},
        "rows": {"env": {**form("rows"), "HEBBSIM_ISA": "avx2"}},
    }.items():
        assert run(job(text("")), tmp_path / name, **options)["digest"] == sums["digest"]


@pytest.mark.parametrize("name", ["generated", "rows"])
def test_more_weights_than_there_are_tallies(tmp_path, job, name):
    """Each weight has so many synapses that it would have a tally. The cells fire only if they get all."""
    projections = ", ".join(
        f'{{ from = "A"; to = "B"; rule = "all"; weight = 0.0{w}; }}' for w in range(1, 7)
    )
    path = job(f"""steps = 3; stimuli = ( {{ primitives = "A"; probability = 1; steps = 1; }} );
        network = {{ projections = ( {projections} ); populations = (
          {{ name = "A"; cells = 500; cell = {{ model = "source"; }}; }},
          {{ name = "B"; cells = 40; cell = {{ model = "IF_curr_delta"; v_thresh = 39.9; }}; }} ); }};""")
    assert run(path, tmp_path / "out", env=form(name))["spikes"] == 540


@pytest.mark.parametrize("name", ["generated", "rows"])
def test_more_hits_than_a_tally_can_count(tmp_path, job, name):
    """Either projection fits a tally. The cell fires only if it gets the 66,000 hits of both."""
    projection = '{ from = "A"; to = "B"; rule = "all"; weight = 0.001; }'
    path = job(f"""steps = 3; stimuli = ( {{ primitives = "A"; probability = 1; steps = 1; }} );
        network = {{ projections = ( {projection}, {projection} ); populations = (
          {{ name = "A"; cells = 33000; cell = {{ model = "source"; }}; }},
          {{ name = "B"; cells = 40; cell = {{ model = "IF_curr_delta"; v_thresh = 0.9; }}; }} ); }};""")
    assert run(path, tmp_path / "out", env=form(name))["spikes"] == 33_040
