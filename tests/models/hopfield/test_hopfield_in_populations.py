"""The `hopfield` cell has no place in a job with populations."""

import pytest
from launch import hebbsim

HOPFIELD, THRESHOLD = 'cell = { model = "hopfield"; };', 'cell = { model = "threshold"; };'


@pytest.mark.parametrize(("top", "own"), [("", HOPFIELD), (HOPFIELD, ""), (HOPFIELD, THRESHOLD)])
def test_it_is_refused_by_name(write_job, top, own):
    job = write_job(
        f'{top} network = {{ populations = {{ name = "A"; cells = 10; {own} }}; }}; trials = {{ }};'
    )
    assert "the hopfield model needs" in hebbsim("check", job, status=2).stderr
