"""Keys of stimuli and of learning that cannot go together."""

import pytest
from launch import hebbsim, settings

JOB = """step_ms = 0.1; steps = 5; network = {
  populations = ( { name = "in"; cells = 10; cell = { model = "source"; }; },
                  { name = "E"; cells = 10; cell = { model = "IF_curr_exp"; }; } );
  projections = ( { from = "in"; to = "E"; weight = 0.5; learning = { rule = "stdp"; }; } ); };"""


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('primitives="in"; rate_hz=100; redraw=false', "cannot go with rate_hz"),
        ('primitives="E"; rate_hz=100; weight=0.1; redraw=false', "cannot go with rate_hz"),
        ('primitives="E"; current=1; redraw=false', "cannot go with a current"),
        ('primitives="E"; noise={stdev=1}; redraw=false', "cannot go with a current"),
        ('primitives="E"; rate_hz=100; weight=0.1; force=true', "cannot go with a weight"),
        ('primitives="E"; current=1; force=true', "cannot go with a current"),
        ('primitives="E"; rate_hz=100; weight=0.1; noise={stdev=1}', "rate_hz and a current, ac or noise"),
    ],
)
def test_keys_of_a_stimulus_that_clash_are_refused(write_job, keys, message):
    assert message in hebbsim("check", write_job(JOB), *settings(stimuli=f"{{{keys}}}"), status=2).stderr


@pytest.mark.parametrize(
    ("weight", "learning", "message"),
    [
        ("3", 'rule="stdp"', 'size 3, but the rule "stdp" learns only up to w_max = 1; raise'),
        ("[0.5, 2]", 'rule="stdp"', "size 2, but"),
        ("-3", 'rule="inhibitory"', "up to w_max = 1"),
        ("0.1", 'rule="stdp"; w_min=0.2', "down to w_min = 0.2; lower"),
        ("3", 'rule="stdp"; w_max=3', None),
    ],
)
def test_a_weight_beyond_its_rule_gets_a_warning(write_job, weight, learning, message):
    projection = f'{{from="in"; to="E"; weight={weight}; learning={{{learning}}}}}'
    said = hebbsim("check", write_job(JOB), *settings(network__projections=projection)).stderr
    assert message in said if message else said == ""


def test_a_rule_that_needs_a_group_is_told_so(write_job):
    said = hebbsim("check", write_job(JOB), "--set", "network.projections[0].learning=stdp", status=2).stderr
    assert '"stdp"' in said.partition("or a group, { rule = RULE; }")[2]


def test_a_file_of_weights_beyond_their_rule_gets_a_warning(write_job):
    path = write_job("source,target,weight\n0,1,3\n1,2,0.5\n", "edges.csv")
    projection = f'{{from="in"; to="E"; rule="file"; path="{path}"; learning={{rule="stdp"}}}}'
    said = hebbsim("check", write_job(JOB), *settings(network__projections=projection)).stderr
    assert '1 weights are above 1 in size, the most that the rule "stdp" gives' in said
