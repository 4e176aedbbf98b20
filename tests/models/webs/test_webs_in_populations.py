"""The `web` cell can be a population's, but webs are sought only in wiring."""

import pytest
from launch import hebbsim, run

JOB = """steps = 3; cell = { model = "%s"; }; network = { populations = { name = "A"; cells = 10; }; };
stimuli = { primitives = "A"; steps = 1; probability = 1; };"""


@pytest.mark.parametrize("search", ["greedy", "exhaustive", "analytic", "chunking", "retrieval", "cycle"])
@pytest.mark.parametrize("model", ["binary", "web"])
def test_a_search_is_refused_by_name(write_job, model, search):
    job = write_job(JOB % model + f'webs = {{ search = "{search}"; }}; trials = {{ count = 2; }};')
    [line] = hebbsim("check", job, status=2).stderr.splitlines()
    assert "webs is for a job without network.populations" in line


def test_a_population_may_take_the_cell_from_the_job(write_job, tmp_path):
    assert run(write_job(JOB % "web"), tmp_path / "run")["spikes"] >= 10
