"""Files in jobs with populations, and delays from files."""

import h5py
import pytest
from launch import datasets, hebbsim, run, settings
from reference import read_spikes

JOB = """step_ms = 0.1; steps = 40; cell = { fatigue_rate = 0; retention = 0; };
network = { populations = ( { name = "out"; primitives = 4; cells_per_primitive = 1; },
                            { name = "in"; primitives = 3; cells_per_primitive = 1; } );
            projections = { from = "in"; to = "out"; rule = "file"; path = "edges"; %s }; };
stimuli = { primitives = "in"; spikes = "spikes"; };"""


def write_sonata(path, ends):
    with h5py.File(path, "w") as file:
        for name, (source, target) in ends.items():
            edges = file.create_group(f"edges/{name}")
            edges["source_node_id"], edges["target_node_id"] = [0, 2], [3, 0] if name == "b" else [1, 1]
            edges["0/syn_weight"], edges["0/delay"] = [1, 1], [0.0003, 0.002]
            edges["0/delay"].attrs["units"] = "s"
            edges["source_node_id"].attrs["node_population"] = source
            edges["target_node_id"].attrs["node_population"] = target


@pytest.mark.parametrize(
    ("edges", "keys", "ranks"),
    [
        ("source,target,weight,delay\n0,3,1,0.3\n2,0,1,2\n", "", 1),
        ("0 3 {'delay': 0.3}\n2 0 {'weight': 1}\n", "weight = 1; delay_ms = 2;", 2),
        ({"a": ("out", "out"), "b": ("in", "out")}, "", 3),
    ],
)
def test_ids_count_within_each_population(write_job, tmp_path, edges, keys, ranks):
    if isinstance(edges, dict):
        write_sonata(tmp_path / "edges", edges)
    else:
        write_job(edges, "edges")
    write_job("timestamps population node_ids\n0.3 in 0\n0 out 1\n0.79 in 2\n", "spikes")
    folder = tmp_path / "run"
    run(write_job(JOB % keys), folder, *settings(steps=12, checkpoint="{}"), ranks=ranks)
    (tmp_path / "edges").unlink()
    hebbsim("resume", folder, "--steps", 40)
    found = datasets(folder)
    assert found["activity/step"].tolist() == [3, 6, 7, 27]
    assert found["activity/primitive"].tolist() == [4 + 0, 3, 4 + 2, 0]


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ("0 1 1 0.05\n", {}, "edges:1: the delay is 0.05 ms, which is below one step"),
        ("0 1 1 -1\n", {}, "edges:1: the delay is -1 ms"),
        ("0 1 1 1e6\n", {}, "edges:1: the delay is 1000000 ms"),
        ("0 1 1e9\n", {}, "edges:1: the weight is 1000000000"),
        ("0 1 1e-9\n", {}, 'the cells of "out" cannot hold one below'),
        ("3 1 1\n", {}, "the source 3 is out of range; cell ids in the population in are"),
        ("0 1\n", {}, "or give the projection a weight"),
        ("0 3 1\n", {"to": "[0, 1]"}, "the target is not among the cells of the projection's"),
        ("0 1 1\n", {"undirected": "true"}, "an undirected edge cannot join two populations"),
        ({"a": ("out", "in")}, {}, 'are cells of "out", but this projection\'s "from" is "in"'),
    ],
)
def test_bad_projections_are_refused(write_job, tmp_path, edges, options, message):
    if isinstance(edges, dict):
        write_sonata(tmp_path / "edges", edges)
    else:
        write_job(edges, "edges")
    write_job("cell,time\n0,0\n", "spikes")
    job = write_job(JOB % "")
    keys = settings(**{f"network.projections.{key}": value for key, value in options.items()})
    assert message in hebbsim("check", job, *keys, status=2).stderr
    assert message in hebbsim("run", job, "-o", tmp_path / "run", *keys, ranks=2, status=2).stderr


def test_delays_in_the_wiring(write_job, tmp_path):
    write_job("source,target,weight,delay\n0,1,1,50\n0,2,1,0.1\n0,3,1,26\n", "edges")
    job = write_job(
        """steps = 3; record = { spikes = true; }; checkpoint = { };
        network = { primitives = 4; cells_per_primitive = 1; wiring = { rule = "file"; path = "edges"; }; };
        stimuli = { primitives = 0; steps = 1; probability = 1; };"""
    )
    printed = hebbsim("run", job, "-o", tmp_path / "run", ranks=2).stderr
    assert "1 delays are below one step of 10 ms, and become one step" in printed
    assert "1 delays go to the nearest step" in printed
    (tmp_path / "edges").unlink()
    hebbsim("resume", tmp_path / "run", "--steps", 8)
    assert read_spikes(tmp_path / "run").tolist() == [[0, 0], [1, 2], [3, 3], [5, 1]]
