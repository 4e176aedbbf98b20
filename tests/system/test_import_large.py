"""Files of more edges than are read at once. Their first rows take short cuts that the later ones may not."""

import h5py
import numpy as np
import pytest
from launch import hebbsim, run
from reference import read_edges

CELLS, PRIMITIVES, ROWS = 100, 90, 300_000
JOB = """steps = 12; cell = { threshold = 0.6; }; spontaneous = { probability = 0.05; };
network = { primitives = 90; cells_per_primitive = 100; wiring = { rule = "file"; path = "in.h5"; %s }; };
"""


def write_edges(path, sources, targets, columns):
    with h5py.File(path, "w") as file:
        for name, values in {"source_node_id": sources, "target_node_id": targets, **columns}.items():
            file[f"edges/e/{name}"] = values


def within_primitives(random, count):
    first = CELLS * random.integers(PRIMITIVES, size=count)
    return first + random.integers(CELLS, size=(2, count))


def scattered(random, count):
    return random.integers(CELLS * PRIMITIVES, size=(2, count))


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("parts", "form"),
    [
        ([(within_primitives, ROWS)], "blocks"),
        ([(scattered, ROWS)], "rows"),
        ([(within_primitives, 140_000), (scattered, 10_000)] * 2, "rows"),
        ([(scattered, 500), (within_primitives, 299_500)] * 2, "blocks"),
    ],
)
def test_the_form_suits_the_whole_file(write_job, tmp_path, parts, form, ranks):
    random = np.random.default_rng(1)
    sources, targets = np.hstack([draw(random, count) for draw, count in parts])
    write_edges(tmp_path / "in.h5", sources, targets, {"0/syn_weight": np.where(sources % 5, 0.1, -0.2)})
    job = write_job(JOB % "")
    chosen = run(job, tmp_path / "chosen", ranks=ranks)
    forced = {
        name: run(job, tmp_path / name, ranks=ranks, env={"HEBBSIM_SYNAPSES": name})
        for name in ("blocks", "rows")
    }
    assert chosen["digest"] == forced["blocks"]["digest"] == forced["rows"]["digest"]
    nearest = min(
        forced, key=lambda name: abs(forced[name]["stored_synapse_bytes"] - chosen["stored_synapse_bytes"])
    )
    assert nearest == form


def test_each_row_keeps_its_own_type_and_group(write_job, tmp_path):
    rows = np.arange(140_000)
    weights, types = 1 + rows / 1000, (rows == 70_000).astype(int)
    indices = np.concatenate([rows[:135_000], rows[135_000:][::-1]])
    columns = {"0/syn_weight": weights, "edge_type_id": types, "edge_group_index": indices}
    write_edges(tmp_path / "in.h5", rows % 9000, rows // 9000, columns)
    write_job("edge_type_id receptor_type\n0 excitatory\n1 inhibitory\n", "types.csv")
    job = write_job(JOB % 'edge_types = "types.csv"; weight_scale = 2;')
    hebbsim("export", job, "-o", tmp_path / "out.h5")
    sources, targets, found = read_edges(tmp_path / "out.h5")[:3]
    expected = 2 * np.where(types, -1, 1) * weights[indices]
    np.testing.assert_allclose(found[np.lexsort((sources, targets))], expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        (0, 9000, "the source 9000 is out of range"),
        (1, 0.5, "the target 0.5 is out"),
        (2, np.nan, "the weight is NaN"),
    ],
)
def test_a_fault_far_into_a_file_is_named_by_its_row(write_job, tmp_path, column, value, message):
    columns = np.ones((3, 70_000))
    columns[column, 66_000] = value
    write_edges(tmp_path / "in.h5", columns[0], columns[1], {"0/syn_weight": columns[2]})
    assert f"row 66000: {message}" in hebbsim("check", write_job(JOB % ""), status=2).stderr
