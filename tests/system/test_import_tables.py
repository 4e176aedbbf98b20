"""Tables of synapses, spikes, names and facts, as NEST, PyNN, NumPy, networkx and pandas write them."""

import json

import h5py
import pytest
from launch import check, hebbsim, run, settings
from reference import read_edges, read_spikes

WIRED = 'network = { primitives = 2; cells_per_primitive = 3; wiring = { rule = "file"; path = "in"; %s }; };'
DRIVEN = """steps = 5; cell = { fatigue_rate = 0; retention = 0; }; record = { spikes = true; };
network = { primitives = 2; cells_per_primitive = 3; wiring = { connections = 0; }; };
stimuli = { spikes = "%s"; %s };"""
NAMED = 'steps = 1; network = { wiring = { rule = "file"; path = "in"; %s }; };'
FACTS = 'steps = 1; network = { compounds = "in"; wiring = { rule = "pairwise"; }; %s };'


@pytest.fixture
def import_edges(write_job, tmp_path):
    def read(text, job, ranks=1):
        write_job(text, "in")
        printed = hebbsim("export", write_job(job), "-o", tmp_path / "out.h5", "--force", ranks=ranks).stderr
        return sorted(zip(*(c.tolist() for c in read_edges(tmp_path / "out.h5")), strict=True)), printed

    return read


def resolved_network(folder):
    with h5py.File(folder / "results.h5") as file:
        return json.loads(file["job_json"][...].tobytes())["network"]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("3 1 0.5\n4 2 -0.25\n", ""),
        ("3 1 0,5\r\n4 2 -0,25\r\n", ""),
        ("3;1;0,5\n4;2;-0,25\n", ""),
        ("3.0e+00 1.0e+00 5.0e-01\n4.0e+00 2.0e+00 -2.5e-01\n", ""),
        ("# source,target,weight\n3 1 0.5\n4 2 -0.25\n", ""),
        ("# target source weight\n1,3,0.5\n2,4,-0.25\n", ""),
        ("# links from cell to cell\n3 1 0.5\n4 2 -0.25\n", ""),
        ("# columns = ['i', 'j', 'delay', 'weight']\n3.0\t1.0\t10\t0.5\n4.0\t2.0\t10\t-0.25\n", ""),
        ('# columns = ["delay", "weight"]\n3 1 10 0.5\n4 2 10 -0.25\n', ""),
        ("source target note weight\n3 1 a 0.5\n4 2 b -0.25\n", ""),
        ("pre post type weight\n3\t1\ta\t0.5\n4\t2\tb\t-0.25\n", ""),
        ("3 1 {'weight': 0.5}\n4 2 {'w': 'a, b', 'weight': np.float64(-0.25)}\n", ""),
        ("3,1,{}\n4,2,{'weight': -0.25, 'old_weight': 7}\n", "default_weight = 0.5;"),
        (",source,target,weight\n0,3,1,0.5\n1,4,2,-0.25\n", ""),
        (" source target weight\n0 3 1 0.5\n1 4 2 -0.25\n", ""),
        (",0,1,2\n0,3,1,0.5\n1,4,2,-0.25\n", ""),
        ("0,1,2\n3,1,0.5\n4,2,-0.25\n", "header = true;"),
        ("i,j,source,target,weight\n0,0,3,1,0.5\n0,0,4,2,-0.25\n", ""),
        ("0,3,1,0.5\n1,4,2,-0.25\n", 'columns = ["", "source", "target", "weight"];'),
        ("a,b,c\n1,3,0.5\n2,4,-0.25\n", 'columns = ["target", "source", "weight"];'),
        ("source,target,weight\n3,1,\n4,2,-0.25\n", "default_weight = 0.5;"),
        ("source,target,weight\n4,2,500\n5,3,-250\n", "first_id = 1; weight_scale = 0.001;"),
    ],
)
def test_synapses(import_edges, text, keys):
    assert import_edges(text, WIRED % keys) == ([(3, 1, 0.5), (4, 2, -0.25)], "")


def test_nsyns_multiplies_the_weight(import_edges):
    synapses, said = import_edges("source,target,weight,nsyns\n3,1,0.25,2\n4,2,-0.05,5\n", WIRED % "")
    assert synapses == [(3, 1, 0.5), (4, 2, -0.25)]
    assert '2 weights are multiplied by their "nsyns"' in said


@pytest.mark.parametrize(
    ("text", "keys", "back"),
    [
        ("Source,Target,Type,Weight\n0,4,Undirected,1\n2,2,Undirected,1\n", "", True),
        ("Source,Target,Type,Weight\n0,4,Directed,1\n2,2,Undirected,1\n", "", False),
        ("Source,Target,Type,Weight\n0,4,Undirected,1\n2,2,Undirected,1\n", "undirected = false;", False),
        ("0 4 1\n2 2 1\n", "undirected = true;", True),
    ],
)
def test_an_undirected_edge_goes_both_ways_and_a_loop_once(import_edges, text, keys, back):
    assert import_edges(text, WIRED % keys, 2)[0] == [(0, 4, 1), (2, 2, 1)] + [(4, 0, 1)] * back


@pytest.mark.parametrize(
    ("text", "keys", "status", "message"),
    [
        ("0,3,1,5\n1,4,2,5\n", "", 2, "in:1: with no header, it is not clear"),
        ("0 1 2 3 4\n", "", 2, "what each of these 5 columns holds"),
        ("a,b,c\n0,1,2\n", "", 2, 'in:1: the column "source" is missing'),
        ("0 1 1\n1 2 1 1\n", "", 2, "in:2: this row has 4 fields"),
        ("0 1 {}\n", "", 2, "in:1: the weight is empty"),
        ("0 1 {'weight': 'much'}\n", "", 2, "in:1: the weight \"'much'\" is not a finite number"),
        ("source,target,weight\nA,B,1\n", "", 2, "leave out network.primitives"),
        ("source,target,weight\n6,1,1\n", "", 2, "give first_id = 1"),
        ("0 1 1\n", 'columns = ["source", "weight"];', 2, 'job.cfg:1: the column "target" is missing'),
        ("0,1,2\n3,4,1\n", "", 0, "in:1: this row is taken as data, but may be a header"),
        ("3 1 0.5 10\n", "", 0, 'its columns are taken as "source target weight delay"'),
        ("0,1,1\nsource,target,weight\n1,2,1\n", "", 0, "in:1: this row looks like data"),
        ("source,target,weight,delay_steps\n0,1,1,3\n", "", 0, 'the column "delay_steps" is left out'),
        ("0 1 1\n", "default_weight = 2;", 0, 'the key "default_weight" has no effect'),
        ("0 1 1\n", 'population = "p";', 0, 'the key "population" has no effect'),
    ],
)
def test_doubtful_synapses(write_job, text, keys, status, message):
    write_job(text, "in")
    assert message in hebbsim("check", write_job(WIRED % keys), status=status).stderr


NEST = "# NEST version: 3.8\n# RecordingBackendASCII version: 2\nsender\ttime_ms\n"


@pytest.mark.parametrize(
    ("name", "text", "keys"),
    [
        ("in.dat", NEST + "1\t15.000\n4\t30.000\n", ""),
        ("in.dat", NEST + "2\t15.000\n" + NEST + "5\t30.000\n", "first_id = 1;"),
        ("in.gdf", "1\t15.000\t\n4\t30.000\t\n", ""),
        ("in.txt", "1.0e+00 1.55e+01\n4.0e+00 3.0e+01\n", ""),
        ("in.txt", "0.015 1\n0.03 4\n", 'columns = ["time (s)", "cell"];'),
        ("in.csv", "timestamps population node_ids\n15.0 a 1\n30.0 a 4\n", ""),
        ("in.csv", "timestamps population node_ids\n15.0 b 1\n0 a 99\n30.0 b 4\n", 'population = "b";'),
        ("in.csv", "id,neuron_id,time\n0,1,15\n1,4,30\n", ""),
        ("in.csv", ",id,senders,times\n0,0,1,15\n1,0,4,30\n", ""),
        ("in.csv", "cell,time\n1,9.99999999999998\n4,29.999999\n", ""),
        ("in.csv", "cell,Time [µs]\n1,19999\n4,29999.9999\n", ""),
        ("in.csv", "cell,time_seconds\n1,0.0099999999999\n4,0.03\n", ""),
    ],
)
def test_spikes(write_job, tmp_path, name, text, keys):
    write_job(text, name)
    assert "warning" not in hebbsim("run", write_job(DRIVEN % (name, keys)), "-o", tmp_path / "run").stderr
    assert read_spikes(tmp_path / "run").tolist() == [[1, 1], [3, 4]]


def test_a_file_for_each_of_nests_ranks(write_job, tmp_path):
    for rank, rows in enumerate(["4\t30.000\n", "", "1\t15.000\n"]):
        write_job(NEST + rows, f"spikes-7-{rank}.dat")
    write_job("", "spikes-7-3.dat")
    run(write_job(DRIVEN % ("spikes-7-*.dat", "")), tmp_path / "run", ranks=2)
    assert read_spikes(tmp_path / "run").tolist() == [[1, 1], [3, 4]]
    one = write_job(DRIVEN % ("spikes-7-0.dat", ""), "one.cfg")
    assert "one of 4 files from NEST's ranks" in hebbsim("check", one).stderr
    write_job(NEST + "9\t1.0\n", "spikes-7-3.dat")
    assert "spikes-7-3.dat:4: the cell 9" in hebbsim("check", tmp_path / "job.cfg", status=2).stderr


@pytest.mark.parametrize(
    ("text", "keys", "status", "message"),
    [
        ("1 2\n3 4\n", "", 2, 'as in columns = ["cell", "time"]'),
        ("timestamps population node_ids\n1 a 1\n1 b 1\n", "", 2, 'the populations are "a", "b"'),
        ("timestamps population node_ids\n1 a 1\n", 'population = "b";', 2, 'the populations are "a"'),
        ("time,cell,population\n1,1,E\n1,2,I\n", "", 0, 'the populations are "E", "I"'),
        ("id,who,time\n0,1,2\n", "", 0, '"id" is taken as the cell, and "who" is left out'),
        ("1.5 2\n", "", 0, 'its columns are taken as "time cell"'),
    ],
)
def test_doubtful_spikes(write_job, text, keys, status, message):
    write_job(text, "in")
    assert message in hebbsim("check", write_job(DRIVEN % ("in", keys)), status=status).stderr


def test_merged_and_late_spikes_are_counted_over_all_ranks(write_job, tmp_path):
    write_job("cell,time\n1,11\n5,12\n1,19\n5,13\n5,14\n1,49.9\n2,50\n2,50\n", "in")
    job = write_job(DRIVEN % ("in", ""))
    for printed in (hebbsim("run", job, "-o", tmp_path / "run", ranks=2), hebbsim("check", job)):
        assert "in: 3 spikes were merged" in printed.stderr
        assert "in: 2 spikes fall after the last step" in printed.stderr


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Source,Target,Weight\nto , from,0.5\nfrom,AVAL,2\n", ""),
        ("to from 0.5\nfrom AVAL 2\n", ""),
        ("to from {'weight': 0.5}\nfrom AVAL {'weight': 2}\n", ""),
        (
            "pre\tpost\ttype\tsynapses\nto\tfrom\tchemical\t1\nfrom\tAVAL\tchemical\t4\n",
            "weight_scale = 0.5;",
        ),
    ],
)
def test_names_come_from_the_synapses_and_outlast_the_file(import_edges, tmp_path, text, keys):
    assert import_edges(text, NAMED % keys) == ([(0, 1, 0.5), (1, 2, 2)], "")
    run(tmp_path / "job.cfg", tmp_path / "run", *settings(checkpoint="{}"), ranks=2)
    (tmp_path / "in").unlink()
    hebbsim("resume", tmp_path / "run", "--steps", 2)
    assert resolved_network(tmp_path / "run")["names"] == ["to", "from", "AVAL"]


def test_names_from_a_list(write_job, tmp_path):
    write_job("id,name\n0,left\n1,right\n", "names.csv")
    write_job("cell,time\nright,0\n", "in")
    job = write_job(
        'network = { names = "names.csv"; cells_per_primitive = 1; wiring = { connections = 0; }; };'
        'steps = 1; stimuli = { spikes = "in"; }; record = { spikes = true; };'
    )
    run(job, tmp_path / "run")
    assert read_spikes(tmp_path / "run").tolist() == [[0, 1]]
    wider = settings(network__cells_per_primitive=2)
    assert '"right" is a primitive of 2 cells' in hebbsim("check", job, *wider, status=2).stderr
    write_job("cell,time\nRight,0\n", "in")
    assert 'did you mean "right"?' in hebbsim("check", job, status=2).stderr


@pytest.mark.parametrize(
    ("text", "keys", "warns"),
    [
        ("subject,relation,object\ndog,is_a,object\ncat,is_a,object\n", "", False),
        ("My facts\n;Head;Relation;Tail;Note\n0;dog;is_a;object;ok\n1;cat;is_a;object\n", "", False),
        ("dog\tis_a\tobject\ncat\tis_a\tobject\n", "", True),
        ("dog,is_a,object\ncat,is_a,object\n", "compounds_header = false;", False),
        ("0,1,2\ndog,is_a,object\ncat,is_a,object\n", "compounds_header = true;", False),
    ],
)
def test_compounds_from_facts(write_job, tmp_path, text, keys, warns):
    write_job(text, "in")
    assert ("warning" in hebbsim("run", write_job(FACTS % keys), "-o", tmp_path / "run").stderr) == warns
    network = resolved_network(tmp_path / "run")
    assert network["names"] == ["dog", "is_a", "object", "cat"]
    assert network["compounds"] == [[0, 1, 2], [1, 2, 3]]


@pytest.mark.parametrize(
    ("slip", "message"),
    [("Café", '"café" are two'), ("café.", '"café" are two'), ("cafe\u0301", "in:3: a name here has an")],
)
def test_a_slip_does_not_make_a_primitive_in_silence(write_job, slip, message):
    write_job(f"subject,relation,object\ncafé,sells,tea\n{slip},sells,cake\n", "in")
    assert message in hebbsim("check", write_job(FACTS % "")).stderr


def test_a_key_declares_the_header_that_pandas_writes(write_job):
    write_job("0,1,2\n3,4,5\n5,6,7\n", "in")
    job = write_job(FACTS % "primitives = 8;")
    assert check(job)["compounds"] == 3
    assert check(job, *settings(network__compounds_header="true"))["compounds"] == 2


@pytest.mark.parametrize(
    ("text", "job", "message"),
    [
        ("Dog,Cat\ndog,cat\n", FACTS % 'names = ["dog", "cat"];', 'did you mean "dog"?'),
        ("book,1984\n", FACTS % "", "a name cannot be a number"),
        ("0,1\n", FACTS % 'names = ["book", "1984"];', 'the name "1984" would be read as a number'),
        ("0 1 1\n", NAMED % "", "network.primitives is required"),
        ("one,other,strength\na,b,1\n", NAMED % "", 'the column "source" is missing'),
        ("a b 1\na c -1\n", NAMED % "" + "learning = { };", "cell a has weights of both signs"),
    ],
)
def test_bad_names_are_refused(write_job, text, job, message):
    write_job(text, "in")
    assert message in hebbsim("check", write_job(job), status=2).stderr


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (
            "stimuli[0].probability=1",
            "stimuli[0].probability has no effect, since the spikes come from a file",
        ),
        ("stimuli={primitives=0; first_id=1}", "stimuli[0].first_id has no effect"),
        ("stimuli[0].start=5", "it starts after the last step"),
        ("network.weights.related.excitatory=1", "network.weights.related.excitatory has no effect"),
        ("partition.share=trials", "partition.share has no effect"),
    ],
)
def test_a_key_with_no_effect_gets_a_warning(write_job, setting, message):
    write_job("cell,time\n0,0\n", "in")
    job = write_job(DRIVEN % ("in", ""))
    assert "warning" not in hebbsim("check", job).stderr
    assert message in hebbsim("check", job, "--set", setting).stderr


def test_a_resume_warns_of_a_changed_file_and_keeps_its_own_copy(write_job, tmp_path):
    write_job("cell,time\n1,25\n", "in")
    folder = tmp_path / "run"
    run(write_job(DRIVEN % ("in", "") + "checkpoint = { };"), folder, *settings(steps=1), ranks=2)
    assert "has changed" not in hebbsim("resume", folder, "--steps", 2).stderr
    write_job("cell,time\n2,25\n", "in")
    for steps in (3, 4):
        assert "in has changed since the checkpoint" in hebbsim("resume", folder, "--steps", steps).stderr
    assert read_spikes(folder).tolist() == [[2, 1]]
