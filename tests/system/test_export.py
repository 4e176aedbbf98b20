"""An export of populations is a circuit that libsonata can use, and is the same on any number of ranks."""

import h5py
import libsonata
import numpy as np
import pandas
import pytest
from as_user import THREE
from launch import assert_same_datasets, datasets, hebbsim, run, settings
from numpy.testing import assert_array_equal
from two_populations import JOB, PROJECTIONS

VARIED = JOB.replace(
    "tau_refrac = 2;", "tau_refrac = 2; tau_m = [15, 25]; variants = ({primitives = 2; tau_m = 7;});"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The limit on memory makes each rank go through the edges several times."""
    path = tmp_path_factory.mktemp("export")
    (path / "job.cfg").write_text(VARIED.replace("probability = 0.02", "probability = 0.3"))
    limit = {"HEBBSIM_INDEX_BYTES": "400000"}
    hebbsim(
        "export",
        path / "job.cfg",
        "-o",
        path / "net.h5",
        *settings(partition__method="cyclic"),
        ranks=3,
        env=limit,
    )
    return path


def assert_indexed(edges, sources, targets):
    every = edges.select_all()
    for ids, count, find in (
        (edges.source_nodes(every), sources, edges.efferent_edges),
        (edges.target_nodes(every), targets, edges.afferent_edges),
    ):
        for node in {*range(0, count, 7), count - 1}:
            assert_array_equal(find(node).flatten(), np.flatnonzero(ids == node))
        assert find(list(range(count))).flat_size == edges.size > 0


def test_libsonata_finds_each_cells_edges(folder):
    nodes, edges = libsonata.NodeStorage(folder / "net.h5"), libsonata.EdgeStorage(folder / "net.h5")
    sizes = {name: nodes.open_population(name).size for name in nodes.population_names}
    assert sizes == {"E": 840, "I": 270, "in put": 20}
    assert edges.population_names == set(PROJECTIONS)
    for name, (sender, receiver) in PROJECTIONS.items():
        population = edges.open_population(name)
        assert (population.source, population.target) == (sender, receiver)
        assert_indexed(population, sizes[sender], sizes[receiver])


def test_weights_and_delays(folder):
    found = datasets(folder / "net.h5")
    assert set(found["edges/E_I/0/syn_weight"]) == {np.float32(0.0012345678)}
    assert set(found["edges/E_I/0/delay"]) == {1.5}
    assert set(np.round(found["edges/EE/0/delay"] * 10)) == set(range(10, 21))
    assert_array_equal(np.bincount(found["edges/I_E/target_node_id"].astype(int)), np.full(840, 5))


def test_one_rank_writes_the_same(folder, tmp_path):
    hebbsim("export", folder / "job.cfg", "-o", tmp_path / "net.h5", threads=2)
    assert_same_datasets(folder / "net.h5", tmp_path / "net.h5")


def test_the_config_leads_to_the_types(folder):
    config = libsonata.CircuitConfig.from_file(folder / "net_circuit_config.json")
    assert config.edge_populations == set(PROJECTIONS)
    assert config.edge_population("drive").size == 180
    assert config.node_population("I").size == 270
    types = pandas.read_csv(config.node_population_properties("E").types_path, sep=" ", index_col=0)
    found = datasets(folder / "net.h5")
    cells = types.loc[found["nodes/E/node_type_id"]]
    assert set(cells["model_template"]) == {"pynn:IF_curr_exp"}
    assert set(cells["tau_refrac"]) == {2}
    assert set(cells["tau_m"][560:]) == {7}
    own = found["nodes/E/0/dynamics_params/tau_m"]
    assert set(own[560:]) == {7}
    assert 15 <= own[:560].min() < 16 < 24 < own.max() <= 25
    assert types.loc[found["nodes/in put/node_type_id"][0], "model_type"] == "virtual"
    kinds = pandas.read_csv(folder / "net_edge_types.csv", sep=" ", index_col=0)
    assert [kinds.loc[found[f"edges/{name}/edge_type_id"][0], "population"] for name in PROJECTIONS] == [
        *PROJECTIONS
    ]


def test_a_part_has_its_cells_and_the_edges_into_them(folder, tmp_path):
    hebbsim("export", folder / "job.cfg", "-o", tmp_path / "part.h5", "--primitives", "2-3", ranks=2)
    part, whole = datasets(tmp_path / "part.h5"), datasets(folder / "net.h5")
    assert_array_equal(part["nodes/E/node_id"], np.arange(560, 840))
    assert_array_equal(part["nodes/I/node_id"], np.arange(256))
    chosen = whole["edges/E_I/target_node_id"] < 256
    assert_array_equal(part["edges/E_I/source_node_id"], whole["edges/E_I/source_node_id"][chosen])
    assert [path.name for path in tmp_path.iterdir()] == ["part.h5"]


def test_full_wiring_is_the_export(write_job, tmp_path):
    run(write_job(VARIED), tmp_path / "run", *settings(steps=200, checkpoint__full_wiring="true"), ranks=2)
    hebbsim("export", tmp_path / "run", "-o", tmp_path / "net.h5")
    saved = datasets(tmp_path / "run" / "checkpoint.h5")
    for name, values in datasets(tmp_path / "net.h5").items():
        assert np.array_equal(values, saved[name]), name


def test_a_job_without_populations_keeps_its_one_table(tmp_path):
    hebbsim("export", THREE, "-o", tmp_path / "net.h5", ranks=3)
    assert_indexed(libsonata.EdgeStorage(tmp_path / "net.h5").open_population("cells"), 450, 450)
    delayed = '({from = 0; to = 1; rule = "one-to-one"; weight = 1.5; delay_ms = 30;})'
    hebbsim("export", THREE, "-o", tmp_path / "late.h5", *settings(network__projections=delayed))
    with h5py.File(tmp_path / "net.h5") as plain, h5py.File(tmp_path / "late.h5") as late:
        assert list(plain["edges/cells/0"]) == ["syn_weight"]
        properties = late["edges/cells/0"]
        assert_array_equal(properties["delay"], np.where(properties["syn_weight"][:] == 1.5, 30, 10))


def test_only_its_own_tables_are_replaced_unasked(tmp_path):
    table = tmp_path / "net_node_types.csv"
    table.write_text("mine")
    assert "no circuit config" in hebbsim("export", THREE, "-o", tmp_path / "net.h5").stderr
    assert table.read_text() == "mine"
    hebbsim("export", THREE, "-o", tmp_path / "net.h5", "--force")
    (tmp_path / "net.h5").unlink()
    assert hebbsim("export", THREE, "-o", tmp_path / "net.h5", *settings(cell__threshold=0.875)).stderr == ""
    assert pandas.read_csv(table, sep=" ")["threshold"][0] == 0.875


def test_a_part_that_lies_on_one_rank_is_fetched_in_smaller_pieces(write_job, tmp_path):
    """Each of five other ranks would ask the first for 4 MB at once."""
    job = write_job('network = { primitives = 240; wiring = { rule = "fixed"; connections = 140; }; };')
    for ranks in (1, 6):
        hebbsim("export", job, "-o", tmp_path / f"{ranks}.h5", "--primitives", "0-39", ranks=ranks)
    assert_same_datasets(tmp_path / "1.h5", tmp_path / "6.h5")
    assert len(datasets(tmp_path / "6.h5")["edges/cells/source_node_id"]) > 800_000
