"""A program makes its own network."""

from launch import hebbsim


def test_it_is_refused_by_name(write_job):
    job = write_job(
        'program = { assemblies = ["X"]; }; network = { populations = { name = "A"; cells = 9; }; };'
    )
    [line] = hebbsim("check", job, status=2).stderr.splitlines()
    assert "program is for a job without network.populations" in line
