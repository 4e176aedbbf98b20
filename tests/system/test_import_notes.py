"""The user is told how the columns beyond source, target and weight were taken."""

import h5py
import pytest
from launch import hebbsim, settings

WIRED = 'steps = 5; network = { primitives = 1; wiring = { rule = "file"; path = "%s"; }; };'


@pytest.mark.parametrize(
    ("column", "plain", "telling", "note"),
    [
        ("delay", "10", "30", 'synapses take more than one step, by their "delay"'),
        ("nsyns", "1", "3", 'weights are multiplied by their "nsyns"'),
        ("type", "Directed", "Undirected", 'rows give a synapse in both directions, by their "type"'),
    ],
)
def test_a_column_that_changes_a_synapse_gets_one_note(write_job, tmp_path, column, plain, telling, note):
    job, rows = write_job(WIRED % "in"), f"source,target,weight,{column}\n0,1,0.5,{plain}\n"
    write_job(rows, "in")
    assert hebbsim("check", job).stderr == ""
    write_job(f"{rows}1,2,0.5,{telling}\n", "in")
    assert f"in: 1 {note}" in hebbsim("check", job).stderr
    trials = settings(
        trials='{count=2; last_steps=2; cases=({name="a"; stimulate=0}, {name="b"; stimulate=0})}'
    )
    assert hebbsim("trials", job, "-o", tmp_path / "study", *trials, ranks=2).stderr.count(note) == 1


def test_so_does_a_table_of_edge_types(write_job, tmp_path):
    with h5py.File(tmp_path / "x_edges.h5", "w") as file:
        edges = file.create_group("edges/x")
        edges["source_node_id"], edges["target_node_id"], edges["edge_type_id"] = [0, 1], [1, 2], [7, 8]
        edges["edge_group_id"], edges["edge_group_index"], edges["0/syn_weight"] = [0, 0], [0, 1], [0.5, 0.5]
    write_job("edge_type_id receptor_type nsyns\n7 inhibitory 1\n8 excitatory 2\n", "x_edge_types.csv")
    said = hebbsim("run", write_job(WIRED % "x_edges.h5"), "-o", tmp_path / "run", ranks=2).stderr
    assert "1 weights are made negative" in said
    assert "1 weights are multiplied" in said
