"""The `rate` cell has no place in a job with populations, and its `share` takes that of `cells`."""

import pytest
from launch import hebbsim

RATE, FLIF = 'cell = { model = "rate"; };', 'cell = { model = "flif"; };'


@pytest.mark.parametrize(("top", "own"), [("", RATE), (RATE, ""), (RATE, FLIF)])
def test_it_is_refused_by_name(write_job, top, own):
    job = write_job(f'{top} network = {{ populations = {{ name = "A"; cells = 10; {own} }}; }};')
    assert "the rate model is graded" in hebbsim("check", job, status=2).stderr


def test_cells_beside_a_share_get_a_warning(write_job):
    job = write_job(
        RATE
        + """network = { primitives = 1; wiring = { rule = "fixed"; }; };
                              stimuli = ( { primitives = 0; share = 0.5; } );"""
    )
    assert "no effect" not in hebbsim("check", job).stderr
    assert (
        "stimuli[0].cells has no effect" in hebbsim("check", job, "--set", "stimuli[0].cells=[0, 3]").stderr
    )
