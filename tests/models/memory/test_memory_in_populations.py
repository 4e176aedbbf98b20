"""The memory is stored in wiring, which populations lack."""

import pytest
from launch import hebbsim

JOB = 'cell = { model = "binary"; }; network = { populations = { name = "A"; cells = 10; }; }; trials = { };'


@pytest.mark.parametrize(
    "group", ["memory = { patterns = 2; pattern_size = 3; };", "recall = { };", "theory = { };"]
)
def test_its_groups_are_refused_by_name(write_job, group):
    [line] = hebbsim("check", write_job(JOB + group), status=2).stderr.splitlines()
    assert f"{group.split()[0]} is for a job without network.populations" in line
