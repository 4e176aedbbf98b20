"""Circuit configs as BMTK and PyNN write them."""

import json

import h5py
import pytest
import two_populations
from launch import datasets, hebbsim, run, settings

JOB = 'step_ms = 0.1; steps = 60; network = { circuit = "config.json"; %s };'
CONFIG = {
    "manifest": {"$BASE_DIR": "where/it/was/made", "$NET": "${BASE_DIR}/net"},
    "components": {"point_neuron_models_dir": "$NET"},
    "networks": {
        "nodes": [{"nodes_file": "$NET/net.h5", "node_types_file": "$NET/nodes.csv"}],
        "edges": [
            {"edges_file": "$NET/net.h5", "edge_types_file": "$NET/types.csv"},
            {"edges_file": "gone.h5", "enabled": False},
        ],
    },
}
NODE_TYPES = """node_type_id model_type model_template dynamics_params V_th
1 virtual NULL NULL NULL
2 point_process nest:iaf_psc_exp cell.json NULL
3 point_process nest:iaf_psc_exp cell.json 1000
"""


@pytest.fixture
def circuit(write_job, tmp_path):
    """Two sources drive four cells, of which the last two are too hard to fire. Ids run on, as PyNN's do."""
    (tmp_path / "net").mkdir()
    with h5py.File(tmp_path / "net" / "net.h5", "w") as file:
        file["nodes/in/node_type_id"] = [1, 1]
        file["nodes/v1/node_type_id"], file["nodes/v1/node_id"] = [2, 2, 3, 3], [2, 3, 4, 5]
        edges = file.create_group("edges/drive")
        edges["source_node_id"], edges["target_node_id"] = [0, 1, 0], [2, 3, 4]
        edges["edge_type_id"], edges["0/nsyns"] = [7, 8, 7], [200, 200, 200]
        edges["source_node_id"].attrs["node_population"] = "in"
        edges["target_node_id"].attrs["node_population"] = "v1"
    write_job(NODE_TYPES, "net/nodes.csv")
    write_job("edge_type_id syn_weight delay\n7 250 1.0\n8 250 2.5\n", "net/types.csv")
    write_job('{"C_m": 200, "t_ref": 20, "tau_minus": 20}', "net/cell.json")
    (tmp_path / "config.json").write_text(json.dumps(CONFIG, indent=1), encoding="utf-16")
    return write_job(JOB % "" + 'stimuli = { primitives = "in"; steps = 1; probability = 1; };')


def resolved_network(folder):
    with h5py.File(folder / "results.h5") as file:
        return json.loads(file["job_json"][...].tobytes())["network"]


def spikes_by_step(folder):
    return {step: count for step, count in enumerate(datasets(folder)["totals/spikes"]) if count}


def test_cells_weights_and_delays(circuit, tmp_path):
    printed = hebbsim("run", circuit, "-o", tmp_path / "run", ranks=2).stderr
    assert 'these parameters of "v1" are left out: "tau_minus"' in printed
    network = resolved_network(tmp_path / "run")
    assert [(p["name"], p["cell"]["model"]) for p in network["populations"]] == [
        ("in", "source"),
        ("v1", "IF_curr_exp"),
    ]
    cell = network["populations"][1]["cell"]
    assert (cell["cm"], cell["tau_m"], cell["v_thresh"]) == (0.2, 10, {"each": [-55, -55, 1000, 1000]})
    # 50 nA into 0.2 nF crosses 15 mV within one step of its arrival.
    assert spikes_by_step(tmp_path / "run") == {0: 2, 11: 1, 26: 1}


def test_the_job_adds_keys_by_name(circuit, write_job, tmp_path):
    write_job(NODE_TYPES.replace("iaf_psc_exp", "glif"), "net/nodes.csv")
    assert 'no cell like the model_template "nest:glif"' in hebbsim("check", circuit, status=2).stderr
    own = settings(
        network__populations='{name="v1"; cell={model="IF_curr_delta"}}',
        network__projections='{name="drive"; weight_scale=0.001}',
    )
    run(circuit, tmp_path / "run", *own)
    assert spikes_by_step(tmp_path / "run") == {0: 2, 10: 2, 25: 1}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("config.json", '{\n"networks": [,]}', "config.json:2: this is not a JSON object"),
        ("config.json", "{}", 'this lists no "nodes"'),
        ("config.json", json.dumps(CONFIG).replace('"$NET":', '"$OTHER":'), "$NET is not in the manifest"),
        ("config.json", json.dumps(CONFIG).replace("where", "$NET"), "has no end"),
        ("config.json", json.dumps(CONFIG).replace("net.h5", "lost.h5"), "lost.h5: there is no such file"),
        ("net/nodes.csv", NODE_TYPES.replace("\n3", "\n4"), 'the node type 3 of "v1" is missing'),
        ("net/nodes.csv", NODE_TYPES.replace("psc", "cond", 1), "has cells of more than one model"),
        ("net/types.csv", "edge_type_id syn_weight delay\n7 1 0.01\n8 1 1\n", "below one step"),
    ],
)
def test_a_bad_circuit_is_refused(circuit, write_job, name, text, message):
    write_job(text, name)
    assert message in hebbsim("check", circuit, status=2).stderr


def test_an_export_comes_back_as_it_went(write_job, tmp_path):
    hebbsim("export", write_job(two_populations.JOB), "-o", tmp_path / "out.h5", ranks=2)
    job = write_job('step_ms = 0.1; network = { circuit = "out_circuit_config.json"; };', "again.cfg")
    printed = hebbsim("export", job, "-o", tmp_path / "again.h5", ranks=3).stderr
    assert printed.count("warning") == printed.count('are left out: "learning_rule"') == 1
    went, came = datasets(tmp_path / "out.h5"), datasets(tmp_path / "again.h5")
    for name in two_populations.PROJECTIONS:
        for column in ("source_node_id", "target_node_id", "0/syn_weight", "0/delay"):
            assert came[f"edges/{name}/{column}"] == pytest.approx(went[f"edges/{name}/{column}"])
