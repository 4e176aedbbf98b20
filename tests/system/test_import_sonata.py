"""SONATA files as BMTK, PyNN and others write them."""

import h5py
import numpy as np
import pytest
from launch import hebbsim, run
from reference import read_edges, read_spikes

WIRED = 'network = { primitives = 2; cells_per_primitive = 3; wiring = { rule = "file"; path = "%s"; %s }; };'
ENDS = {"source_node_id": [0, 1, 2], "target_node_id": [3, 4, 5], "edge_type_id": [10, 11, 10]}


def write_edges(path, columns, name="e", ends=None):
    with h5py.File(path, "a") as file:
        for column, values in {**ENDS, **columns}.items():
            file[f"edges/{name}/{column}"] = values
        for column, population in zip(["source", "target"], ends or [], strict=False):
            file[f"edges/{name}/{column}_node_id"].attrs["node_population"] = population


@pytest.mark.parametrize(
    ("columns", "types", "keys"),
    [
        ({"0/syn_weight": [0.1, -0.1, 0.1], "0/nsyns": [2, 4, 6]}, None, ""),
        ({"0/dynamics_params/weight": [0.2, -0.4, 0.6]}, None, ""),
        ({"default/weight": [0.2, -0.4, 0.6]}, None, ""),
        ({"syn_weight": [0.2, -0.4, 0.6]}, None, ""),
        ({"0/nsyns": [1, 4, 3]}, 'edge_type_id source_query syn_weight\n11 "a b" -0.1\n10 * 0.2\n', ""),
        (
            {"0/nsyns": [1, 4, 3]},
            "syn_weight;edge_type_id\r\n-0,1;11\r\nNULL;10\r\n",
            "default_weight = 0.2;",
        ),
        ({"0/nsyns": [1, 4, 3]}, "edge_type_id population syn_weight\n10 f 9\n10 e .2\n11 e -.1\n", ""),
        ({"0/weight": [0.2, 0.4, 0.6]}, "edge_type_id receptor_type\n10 excitatory\n11 inhibitory\n", ""),
        (
            {
                "edge_group_id": [1, 0, 1],
                "edge_group_index": [1, 0, 0],
                "0/nsyns": [2],
                "1/syn_weight": [0.6, 0.2],
            },
            "edge_type_id syn_weight\n10 9\n11 -0.2\n",
            "",
        ),
    ],
)
def test_weights_are_found_wherever_they_are(write_job, tmp_path, columns, types, keys):
    write_edges(tmp_path / "a_edges.h5", columns)
    if types:
        write_job(types, "a_edge_types.csv")
    printed = hebbsim("export", write_job(WIRED % ("a_edges.h5", keys)), "-o", tmp_path / "out.h5", ranks=2)
    assert read_edges(tmp_path / "out.h5")[2].tolist() == [0.2, -0.4, 0.6]
    assert "warning" not in printed.stderr


@pytest.mark.parametrize(
    ("columns", "types", "status", "message"),
    [
        ({}, "edge_type_id syn_weight\n10 1\n", 2, "row 1: its type, 11, is not in"),
        ({}, "edge_type_id syn_weight\n10 1\n11 NONE\n", 2, "row 1: the weight is empty"),
        ({}, "edge_type_id syn_weight\n10 1\n10 2\n", 2, "type 10 has two rows"),
        ({}, "edge_type_id syn_weight\n10 big\n", 2, 'types.csv:2: the syn_weight "big" is not'),
        ({}, "edge_type_id delay syn_weight\n10 1\n", 2, "types.csv:2: this row has fewer fields"),
        ({}, "type syn_weight\n10 1\n", 2, 'the column "edge_type_id" is missing'),
        ({"0/nsyns": [1, -1, 1]}, "edge_type_id syn_weight\n10 1\n11 1\n", 2, "row 1: nsyns is -1"),
        (
            {"0/sec_id": [0, 0, 0]},
            "edge_type_id syn_weight model_template\n10 1 static_synapse\n11 1 stdp_synapse\n",
            0,
            'are left out: "sec_id", "model_template"',
        ),
    ],
)
def test_what_cannot_be_honoured_is_named(write_job, tmp_path, columns, types, status, message):
    write_edges(tmp_path / "in.h5", columns)
    write_job(types, "types.csv")
    job = write_job(WIRED % ("in.h5", 'edge_types = "types.csv";'))
    assert message in hebbsim("check", job, status=status).stderr


def test_two_node_populations_are_not_merged_in_silence(write_job, tmp_path):
    write_edges(tmp_path / "in.h5", {"0/syn_weight": [1, 1, 1]}, ends=["input", "cortex"])
    assert (
        'of "input" and its targets of "cortex"' in hebbsim("check", write_job(WIRED % ("in.h5", ""))).stderr
    )


def test_an_index_that_pynn_has_cut_to_16_bits(write_job, tmp_path):
    rows = np.arange(33_000)
    columns = {"source_node_id": rows % 6, "target_node_id": rows % 5, "0/weight": rows / 1000}
    write_edges(tmp_path / "in.h5", {**columns, "edge_group_index": rows.clip(0, 32767).astype("i2")})
    hebbsim("export", write_job(WIRED % ("in.h5", "")), "-o", tmp_path / "out.h5")
    np.testing.assert_array_equal(np.sort(read_edges(tmp_path / "out.h5")[2]), rows / 1000)


@pytest.mark.parametrize(
    ("units", "times"),
    [
        ("milliseconds", [10.0, 29.9999999]),
        (np.bytes_("Seconds"), [0.01, 0.03]),
        ("µs", [10_000, 30_000]),
        ("min", np.float32([1 / 6000, 1 / 2000])),
    ],
)
def test_units_of_time(write_job, tmp_path, units, times):
    with h5py.File(tmp_path / "in.h5", "w") as file:
        file["spikes/p/node_ids"], file["spikes/p/timestamps"] = [0, 1], times
        file["spikes/p/timestamps"].attrs["units"] = units
    job = write_job(
        "steps = 4; network = { primitives = 1; wiring = { connections = 0; }; };"
        'stimuli = { spikes = "in.h5"; }; record = { spikes = true; };'
    )
    run(job, tmp_path / "run")
    assert read_spikes(tmp_path / "run").tolist() == [[1, 0], [3, 1]]
