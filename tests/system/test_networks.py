"""The wiring rules, training, and users' own files."""

import h5py
import numpy as np
import pytest
from launch import JOBS, assert_same_datasets, assert_same_results, check, datasets, hebbsim, run, settings
from networks import KINDS
from reference import read_edges, read_spikes


@pytest.fixture
def edges_of(write_job, tmp_path):
    def export(network, ranks=1):
        hebbsim(
            "export",
            write_job(f"network = {{ {network} }};"),
            "-o",
            tmp_path / "edges.h5",
            "--force",
            ranks=ranks,
        )
        source, target, weight = read_edges(tmp_path / "edges.h5")
        assert not (source == target).any()
        assert len(np.unique(np.column_stack([source, target]), axis=0)) == len(source)
        return source, target, weight

    return export


def test_fixed_wiring_and_the_weight_table(edges_of, tmp_path):
    source, target, weight = edges_of(
        "primitives = 6; compounds = ( [0, 1, 2] ); exact_share = true; "
        'wiring = { rule = "fixed"; connections = 40; };',
        2,
    )
    assert (np.bincount(source) == 40).all()
    assert np.bincount(target).var() == pytest.approx(40 * (1 - 40 / 899), rel=0.2)
    excitatory = datasets(tmp_path / "edges.h5")["nodes/cells/0/excitatory"].astype(bool)
    assert (excitatory.reshape(6, 150).sum(axis=1) == 120).all()
    within, related = source // 150 == target // 150, (source < 450) & (target < 450)
    np.testing.assert_allclose(weight, np.select([within, related], [0.5, 0.08], 0) - ~excitatory[source])


def test_equal_in_degree(edges_of):
    source, target, _ = edges_of('primitives = 6; wiring = { rule = "equal-in-degree"; };', 2)
    within = source // 150 == target // 150
    assert (np.bincount(target[within]) == 7).all()
    assert (np.bincount(target[~within]) == 33).all()


def test_lesions(edges_of):
    network = 'primitives = 3; wiring = { rule = "fixed"; };'
    source, target, weight = edges_of(network)
    between = source // 150 != target // 150
    score = np.bincount(target[between], np.where(np.signbit(weight[between]), -1, 1), 450)
    lucky = np.isin(target, np.argsort(-score, kind="stable")[:45])
    for keep, kept in [("lucky", lucky), ("others", ~lucky)]:
        found = edges_of(f'{network} lesion = {{ keep = "{keep}"; }};', 2)
        np.testing.assert_array_equal(found[:2], [source[~between | kept], target[~between | kept]])


def test_overlap(edges_of):
    source, target, weight = edges_of(
        'primitives = 20; wiring = { rule = "overlap"; shared_cells = 4; connections = 6; };'
    )
    member = (np.arange(20 * 146)[:, None] - 146 * np.arange(20)) % (20 * 146) < 150
    assert (member[source] & member[target]).any(axis=1).all()
    assert (np.bincount(source) == 6).all()
    assert set(weight) == {0.5, -0.5}
    shared = source % 146 < 4
    assert (source[shared] // 146 == target[shared] // 146).mean() == pytest.approx(0.5, abs=0.1)


def test_a_grid_and_a_rectangle(edges_of, tmp_path):
    source, target, _ = edges_of(
        "primitives = 4; cells_per_primitive = 100; grid = { columns = 20; rows = 20; }; "
        'wiring = { rule = "grid"; connections = 6; reach = 2; };'
    )
    assert (
        set((source % 20 - target % 20) % 20) == set((source // 20 - target // 20) % 20) == {0, 1, 2, 18, 19}
    )
    stimulus = "{ rectangle = { columns = [5, 14]; rows = [4, 6]; }; probability = 1; }"
    run(
        tmp_path / "job.cfg",
        tmp_path / "run",
        *settings(steps=1, stimuli=stimulus, record__spikes="true"),
        ranks=3,
    )
    assert read_spikes(tmp_path / "run")[:, 1].tolist() == [
        20 * row + column for row in (4, 5, 6) for column in range(5, 15)
    ]


def test_projections(edges_of):
    source, target, weight = edges_of(
        """primitives = 4; cells_per_primitive = 10; names = ["A", "B", "C", "D"];
        wiring = { rule = "fixed"; connections = 0; };
        projections = ( { from = "A"; from_cells = [0, 1]; to = "B"; to_cells = [7, 9]; weight = 1; },
                        { from = "B"; to = "C"; rule = "one-to-one"; weight = 2; },
                        { from = "D"; to = "D"; rule = "fixed"; connections = 9; weight = -3; } );""",
        2,
    )
    pairs = {w: sorted(zip(source[weight == w], target[weight == w], strict=True)) for w in set(weight)}
    assert pairs[1] == [(s, t) for s in (0, 1) for t in (17, 18, 19)]
    assert pairs[2] == [(s, s + 10) for s in range(10, 20)]
    assert pairs[-3] == [(s, t) for s in range(30, 40) for t in range(30, 40) if s != t]


UNWIRED = (
    "cell = { fatigue_rate = 0; }; network = { primitives = 4; cells_per_primitive = 500; "
    'wiring = { rule = "pairwise"; within = 0; }; };'
)


@pytest.mark.parametrize("probability", [0.001, 0.25])
def test_spontaneous_activation(write_job, tmp_path, probability):
    job = write_job(
        f"{UNWIRED} spontaneous = {{ probability = {probability}; start = 10; steps = 200; }}; "
        f"record = {{ spikes = true; spike_primitives = [1]; }};"
    )
    expected = probability * 2000 * 200
    assert run(job, tmp_path / "run")["spikes"] == pytest.approx(expected, abs=5 * expected**0.5)
    steps, cells = read_spikes(tmp_path / "run").T
    assert set(cells // 500) == {1}
    assert 10 <= steps.min() <= steps.max() < 210


def test_a_training_schedule(write_job, tmp_path):
    job = write_job(
        UNWIRED
        + """training = { epochs = 6; steps = 5; stimulus_steps = 1; probability = 1;
        presentations = ( { primitives = 0; repeats = 2; }, { primitives = [1, 2]; delayed = 2;
            delay = 3; }, { primitives = 3; } ); };"""
    )
    assert (
        run(job, tmp_path / "run", *settings(cell="{fatigue_rate=1; recovery_rate=0}"))["steps"] == 6 * 4 * 5
    )
    found = datasets(tmp_path / "run")
    step, primitive = found["activity/step"], found["activity/primitive"]
    assert (
        found["activity/count"] == 500
    ).all(), "without clearing, fatigue would stop a second presentation"
    epochs = primitive[primitive != 2].reshape(6, 4)
    assert (np.sort(epochs) == [0, 0, 1, 3]).all()
    assert len(np.unique(epochs, axis=0)) > 1
    np.testing.assert_array_equal(step[primitive == 2], step[primitive == 1] + 3)


def test_mean_weights_agree_with_the_export(write_job, tmp_path):
    run(write_job(KINDS["learned"]), tmp_path / "run", *settings(steps=28))
    hebbsim("export", tmp_path / "run", "-o", tmp_path / "edges.h5")
    source, target, weight = read_edges(tmp_path / "edges.h5")
    found = datasets(tmp_path / "run")
    assert found["weights/step"].tolist() == [0, 7, 14, 21, 28]
    within = source // 50 == target // 50
    assert found["weights/within/excitatory"][[0, -1]] == pytest.approx(
        [0.25, weight[within & ~np.signbit(weight)].mean()], abs=2e-3
    )
    assert found["weights/within/inhibitory"][-1] == pytest.approx(weight[within & np.signbit(weight)].mean())


def test_training_lets_a_part_complete_its_pattern(tmp_path):
    run(JOBS / "learning" / "train.cfg", tmp_path / "trained", ranks=2)
    firing = {}
    for name, options in [("after", settings(start_from=tmp_path / "trained")), ("before", [])]:
        run(JOBS / "learning" / "complete.cfg", tmp_path / name, *options)
        found = datasets(tmp_path / name)
        late = found["activity/step"] >= 40
        firing[name] = np.bincount(found["activity/primitive"][late], found["activity/count"][late], 6) / 10
    assert (firing["after"][:3] >= 10).all()
    assert (firing["after"][3:] == 0).all()
    assert (firing["before"] == 0).all()


@pytest.mark.parametrize("kind", ["generated", "stored"])
def test_export_and_import_give_the_same_run(write_job, tmp_path, kind):
    job, plain = (
        write_job(KINDS[kind]),
        settings(network__projections="()", record="{spikes=true}", checkpoint="{}"),
    )
    run(job, tmp_path / "drawn", *plain)
    hebbsim("export", job, "-o", tmp_path / "edges.h5", *plain)
    run(
        job,
        tmp_path / "imported",
        *plain,
        *settings(steps=20, network__wiring='{rule="file"; path="edges.h5"}'),
        ranks=3,
        cwd=tmp_path,
    )
    (tmp_path / "edges.h5").unlink()
    hebbsim("resume", tmp_path / "imported", "--steps", 60, ranks=2)
    assert_same_results(tmp_path / "drawn", tmp_path / "imported")


IMPORTING = """steps = 6; record = { spikes = true; }; checkpoint = { };
    network = { primitives = 2; cells_per_primitive = 5; wiring = { rule = "file"; path = "%s";
        default_weight = 0.96; }; };
    stimuli = ( { spikes = "%s"; } );"""
RELAYED = [[1, 0], [2, 6], [3, 9], [4, 1]]


def test_older_sonata_dialects(write_job, tmp_path):
    with h5py.File(tmp_path / "old.h5", "w") as file:
        file["edges/pre_post/source_node_id"], file["edges/pre_post/target_node_id"] = [0, 6], [6, 9]
        file.create_group("edges/pre_post/indicies")
        file["spikes/gids"], file["spikes/timestamps"] = [1, 0], [49.99, 10.0]
        file["spikes"].attrs["sorting"] = "none"
    run(write_job(IMPORTING % ("old.h5", "old.h5")), tmp_path / "run", *settings(steps=3), ranks=2)
    (tmp_path / "old.h5").unlink()
    hebbsim("resume", tmp_path / "run", "--steps", 6)
    assert read_spikes(tmp_path / "run").tolist() == RELAYED


def test_sonata_weights_follow_their_group_and_index(write_job, tmp_path):
    with h5py.File(tmp_path / "edges.h5", "w") as file:
        for name, values in {
            "source_node_id": [0, 1, 2],
            "target_node_id": [3, 4, 5],
            "edge_group_id": [0, 1, 0],
            "edge_group_index": [1, 0, 0],
            "0/syn_weight": [0.3, 0.1],
            "1/syn_weight": [0.2],
        }.items():
            file[f"edges/e/{name}"] = values
    write_job("time,cell\n", "none.csv")
    hebbsim("export", write_job(IMPORTING % ("edges.h5", "none.csv")), "-o", tmp_path / "out.h5")
    assert read_edges(tmp_path / "out.h5")[2].tolist() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("edges", "spikes", "encoding"),
    [
        ("source,target,weight\n0,6,0.96\n6,9,0.96", "time,cell\n10,0\n49.5,1\n", "utf-8"),
        (
            "Mes synapses\r\n\r\nWeight;Target;Source\r\n0,96;6;0\r\n;;\r\n0,96;9;6\r\n",
            "Cell;Time (ms)\r\n0;10\r\n1;49,5\r\n",
            "utf-8-sig",
        ),
        ('"source"\t"target"\n"0"\t"6"\n6.0\t9\n', "timestamps\tnode_ids\n10\t0\n4.95e1\t1\n", "utf-16"),
    ],
)
def test_csv_as_spreadsheets_save_it(write_job, tmp_path, edges, spikes, encoding):
    (tmp_path / "édges 1.csv").write_bytes(edges.encode(encoding))
    (tmp_path / "spikes.csv").write_bytes(spikes.encode(encoding))
    run(write_job(IMPORTING % ("édges 1.csv", "spikes.csv")), tmp_path / "run", cwd="/")
    assert read_spikes(tmp_path / "run").tolist() == RELAYED


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ("source,target\n0,1\n0,10\n", "edges.csv:3: the target 10 is out of range"),
        ("source,weight\n0,1\n", 'edges.csv:1: the column "target" is missing'),
        ("source,target,weight\n0,1,NaN\n", 'edges.csv:2: the weight "NaN" is not a finite number'),
        ("source,target,weight\n0,1,0,5\n", "edges.csv:2: this row has 4 fields"),
        ("source,target,weight\n7,1,0.5\n0,1,1\n7,8,-0.5\n", "edges.csv:4: cell 7 has weights of both signs"),
    ],
)
def test_bad_synapses_are_refused_with_file_row_and_cause(write_job, tmp_path, edges, message):
    write_job(edges, "edges.csv")
    write_job("time,cell\n", "none.csv")
    job = write_job(IMPORTING % ("edges.csv", "none.csv") + "learning = { };")
    assert message in hebbsim("run", job, "-o", tmp_path / "run", ranks=2, status=2).stderr
    assert message in hebbsim("check", job, status=2).stderr
    assert not (tmp_path / "run").exists()


def test_a_nan_in_sonata_is_refused_with_its_row(write_job, tmp_path):
    with h5py.File(tmp_path / "in.h5", "w") as file:
        file["spikes/p/node_ids"], file["spikes/p/timestamps"] = [0, 1, 2], [1, 2, np.nan]
    write_job("source,target\n0,1\n", "edges.csv")
    job = write_job(IMPORTING % ("edges.csv", "in.h5"))
    assert (
        "in.h5: row 2: the time is NaN"
        in hebbsim("run", job, "-o", tmp_path / "run", ranks=2, status=2).stderr
    )


def test_compounds_from_csv_by_name(write_job, tmp_path):
    write_job("Compound;First;Second;Third\nleft;A;B;C\nright;C;3;4\n", "compounds.csv")
    job = write_job(
        'network = { primitives = 5; names = ["A", "B", "C"]; compounds = "compounds.csv"; '
        'wiring = { rule = "pairwise"; }; };'
    )
    assert check(job)["compounds"] == 2
    hebbsim("export", job, "-o", tmp_path / "listed.h5")
    hebbsim(
        "export",
        write_job('network = { primitives = 5; layout = "chain"; wiring = { rule = "pairwise"; }; };'),
        "-o",
        tmp_path / "chain.h5",
    )
    assert_same_datasets(tmp_path / "listed.h5", tmp_path / "chain.h5")
