"""Files as people save them mean the same as clean ones, or else are refused with the cause."""

import json
import os
import re
import unicodedata

import h5py
import pytest
from launch import hebbsim, refusal, run, settings
from reference import read_edges, read_spikes

NAMED = """steps = 1;
network = { primitives = 2000; cells_per_primitive = 1; names = ["A", "Café", "c d"];
            wiring = { connections = 0; }; };
"""


@pytest.fixture
def read_compounds(write_job, tmp_path):
    def read(text, encoding="utf-8", command="run", status=0):
        (tmp_path / "in.csv").write_bytes(text.encode(encoding))
        options = ["-o", tmp_path / "run"] if command == "run" else []
        options += settings(network__compounds=tmp_path / "in.csv")
        return hebbsim(command, write_job(NAMED), *options, status=status).stderr

    return read


@pytest.mark.parametrize(
    ("text", "encoding", "warns"),
    [
        ("0,1,2\r2,1200", "utf-8", False),
        ('Mes composés\r\n\r\n"A";"Café";c\u00a0d\r\n;;\r\n2,0;1200\r\n', "utf-16", False),
        (
            "ID\tName\tMember 1\tMember 2\tMember 3\tNote\n7\tleft\t0\t1\t2\t5\n8\tright\t2\t1200\t\tok\n",
            "utf-32",
            False,
        ),
        ("first,second,third,état\n0,1,2,vérifié\n2,1200,,à voir\n", "cp1252", True),
        ("remarque;un;deux;trois\nbon;A;Café;2\n;2;1200\n", "utf-8-sig", True),
        ("compound,members\n5,0,1,2\n6,2,1200\n", "utf-8", False),
        ("Chain 1, run 2\nfirst;second;third\n0;1;2\n2;1200\n", "utf-8", False),
        ("first,second,third,note\n0,1,2,so; and so\n2,1200\n", "utf-8", False),
        ("# compound,first,second,third\n10,0,1,2\n11,2,1200\n", "utf-8", False),
        (",My compounds,\n0,1,2\n#\n2,1200\n", "utf-8", False),
        ("Unnamed: 0.1,Unnamed: 0,m1,m2,m3\n7,7,0,1,2\n8,8,2,1200\n", "utf-8", False),
        ('# a, "note\n0,1,2\n# b, "note\n2,1200\n# "\n', "utf-8", False),
        ("compound,1,2,3\n5,0,1,2\n6,2,1200,\n", "utf-8", False),
        ('"","V1","V2","V3"\n"5",0,1,2\n"6",2,1200,NA\n', "utf-8", False),
    ],
)
def test_compounds_with_labels_and_notes(read_compounds, tmp_path, text, encoding, warns):
    assert ("so it is left out" in read_compounds(text, encoding)) == warns
    with h5py.File(tmp_path / "run" / "results.h5") as file:
        assert json.loads(file["job_json"][...].tobytes())["network"]["compounds"] == [[0, 1, 2], [2, 1200]]


@pytest.mark.parametrize(
    ("text", "encoding", "message"),
    [
        ("first,second,strength\n0,1,2\n", "utf-8", "2: column 3 may or may not hold members"),
        ("V1,V2\n1,5,6\n", "utf-8", "2: column 3 may or may not hold members"),
        ("x,y,z\n0,1,#REF!\n2,3,4\n", "utf-8", "2: column 3 has no primitive here, but has one on line 3"),
        ("x,y,z\n0,1,2\n2,3,#REF!\n", "utf-8", '3: primitive "#REF!" does not exist'),
        ("x,y,z\n0,,2\n", "utf-8", "2: the primitive is empty in column 2"),
        ("first,second\nB,C\n0,1\n", "utf-8", '2: primitive "B" does not exist'),
        ("first,second\nA&nbsp;,Café\n0,1\n", "utf-8", '2: primitive "A&nbsp;" does not exist'),
        ("Description,pilot run\n0,1,2\n", "utf-8", "2: column 3 may or may not hold members"),
        ("compound number,members\n10,0,1,2\n", "utf-8", "2: column 1 may or may not hold members"),
        ("m1,m2,score_2024\n0,1,2\n", "utf-8", "2: column 3 may or may not hold members"),
        ("0 1 2\n2,3,4\n", "utf-8", "1: this row has only spaces between its numbers"),
        ("left,0,1\n", "utf-8", "a column of labels needs a header"),
        ("compound,primitive\n0,4\n0,5\n", "utf-8", "2: a compound needs a list of at least two"),
        ("0 1 2\n", "utf-8", "with commas between the members"),
        ("A,Café\n", "cp1252", "not valid UTF-8; save the file as UTF-8"),
        (unicodedata.normalize("NFD", "A,Café\n"), "utf-8", "an accent may be one character or two"),
    ],
)
def test_doubtful_compounds_are_refused(read_compounds, text, encoding, message):
    assert message in read_compounds(text, encoding, "check", 2)


@pytest.mark.parametrize(
    ("first", "warns"), [("B,C", True), ("B1,B2", True), ("name,a,count", True), ("member,member", False)]
)
def test_a_first_row_of_wrong_names_is_not_dropped_in_silence(read_compounds, first, warns):
    printed = read_compounds(f"{first}\n{'5,' * (first.count(',') - 1)}0,1\n", command="check")
    assert ("in.csv:1: this row names no primitive, so it is taken as a header" in printed) == warns


def test_a_file_of_no_spikes_gets_a_warning(write_job):
    write_job("time,cell\n", "in.csv")
    job = write_job(NAMED + 'stimuli = { spikes = "in.csv"; };')
    assert "in.csv: this file holds no spikes" in hebbsim("check", job).stderr


IMPORTING = (
    'network = { primitives = 2000; cells_per_primitive = 1; wiring = { rule = "file"; path = "%s"; }; };'
)


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nsource;target;weight\n0;1;0.5\n1200;2;-1.234\n",
        "source\ttarget\tweight\r0\t1\t0,5\r1200\t2\t\u22121,234",
        'Links from cell to cell\n,Pre,Post,W,note\n0,0,1,"0,5","two\nlines"\n1,1200,2,"-1,234",\n',
        '# source,target,weight\ntarget,source,weights\n1,0,0.5\n# gone, "so\n#\n2,1200,-1.234\n# a "b\n',
        "# source target weight\n0.0e+00 1.0e+00 5.0e-01\n  1.2e+03   2.0e+00 -1.234e+00 \n",
    ],
)
def test_synapses_as_other_programs_write_them(write_job, tmp_path, text):
    write_job(text, "in.csv")
    hebbsim("export", write_job(IMPORTING % "in.csv"), "-o", tmp_path / "out.h5")
    assert [column.tolist() for column in read_edges(tmp_path / "out.h5")] == [
        [0, 1200],
        [1, 2],
        [0.5, -1.234],
    ]


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("source;target;weight\n0;1;1.234\n", 2, ':2: the weight "1.234" is ambiguous'),
        ('source,target,weight\n"1,000",1,1\n', 2, ':2: the source "1,000" is ambiguous'),
        ("source\ttarget\tweight\n0\t1\t0,5\n1.000\t1\t1\n", 2, ':3: the source "1.000" is ambiguous'),
        ("source;target;weight\n0;1;0.5\n1,000;1;1\n", 2, ':3: the source "1,000" is ambiguous'),
        ("source;target;weight\n1,000;5;1\n", 2, ':2: the source "1,000" is ambiguous'),
        ("source\ttarget\tweight\n0\t1\t1.000\n0\t2\t0,5\n", 2, ":2: a number here is ambiguous"),
        ("source,target,strength\n0,1,1\n", 2, ': no column is headed "weight"'),
        ('source,target,weight\n0,1,"1\n2,3,1\n', 2, ":2: unclosed quote"),
        ("source,target,weight\n", 0, ": this file holds no synapses"),
    ],
)
def test_doubtful_synapses_are_not_passed_in_silence(write_job, text, status, message):
    write_job(text, "in.csv")
    assert f"in.csv{message}" in hebbsim("check", write_job(IMPORTING % "in.csv"), status=status).stderr


def test_sonata_weights_in_another_order_than_their_edges(write_job, tmp_path):
    """More edges than the reader takes at once."""
    rows = list(range(70_000))
    with h5py.File(tmp_path / "in.h5", "w") as file:
        edges = file.create_group("edges/e")
        edges["source_node_id"], edges["target_node_id"] = [r % 2000 for r in rows], [r // 2000 for r in rows]
        edges["edge_group_id"], edges["edge_group_index"] = (
            [r % 2 for r in rows],
            [r // 2 for r in rows[::-1]],
        )
        for group in (0, 1):
            edges[f"{group}/syn_weight"] = [r / 1000 for r in rows[group::2][::-1]]
    job = write_job(IMPORTING % "in.h5")
    hebbsim("export", job, "-o", tmp_path / "out.h5")
    assert read_edges(tmp_path / "out.h5")[2].tolist() == [r / 1000 for r in rows]
    with h5py.File(tmp_path / "in.h5", "r+") as file:
        file["edges/e/edge_group_index"][69_001] = 35_000
    assert "row 69001: group 1 has no syn_weight at index 35000" in hebbsim("check", job, status=2).stderr


def test_sonata_weights_outside_group_0_are_not_replaced_by_the_default(write_job, tmp_path):
    with h5py.File(tmp_path / "in.h5", "w") as file:
        edges = file.create_group("edges/e")
        edges["source_node_id"], edges["target_node_id"], edges["edge_group_id"] = [0, 1], [2, 3], [1, 1]
        edges["edge_group_index"], edges["1/syn_weight"] = [0, 1], [0.7, -0.3]
    default = settings(network__wiring__default_weight=0.1)
    hebbsim("export", write_job(IMPORTING % "in.h5"), "-o", tmp_path / "out.h5", *default)
    assert read_edges(tmp_path / "out.h5")[2].tolist() == [0.7, -0.3]


@pytest.mark.parametrize(
    "heading", ["timestamp (s)", "Time [s]", "t_s", "timestamp (ms)", "timestamps", None]
)
def test_spike_times_in_seconds(write_job, tmp_path, heading):
    times = [500, 2010, 2030] if heading in ("timestamp (ms)", "timestamps") else [0.5, 2.01, 2.03]
    if heading:
        write_job(f"{heading},cell\n" + "".join(f"{time},{i}\n" for i, time in enumerate(times)), "in")
    else:
        with h5py.File(tmp_path / "in", "w") as file:
            file["spikes/s/timestamps"], file["spikes/s/node_ids"] = times, [0, 1, 2]
            file["spikes/s/timestamps"].attrs["units"] = "s"
    job = write_job(NAMED + 'stimuli = { spikes = "in"; }; record = { spikes = true; };')
    run(job, tmp_path / "run", *settings(steps=210))
    assert read_spikes(tmp_path / "run").tolist() == [[50, 0], [201, 1], [203, 2]]


def test_a_locale_with_decimal_commas_changes_nothing(write_job, tmp_path):
    folder = tmp_path / "données d'été"
    folder.mkdir()
    (folder / "réseau 1.inc").write_text(IMPORTING % "arêtes 1.csv")
    (folder / "arêtes 1.csv").write_text("source,target,weight\n0,1,0.96\n")
    (folder / "tâche 1.cfg").write_text(
        '@include "réseau 1.inc"\nsteps = 3; stimuli = { primitives = 0; steps = 1; probability = 1; };'
    )
    for name in ("C", "de_DE.ISO-8859-1"):
        assert run(folder / "tâche 1.cfg", folder / name, env={"LC_ALL": name}, cwd="/")["spikes"] == 2


# ---- Limits ----


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = " + "(" * 100_000, "nested more than 16 deep"),
        ("".join(f"k{number} = 1;" for number in range(100_000)), "more than 500 keys"),
        ('@include "job.cfg"', "does a file include itself?"),
        ('@include "empty.inc"\n' * 1001, "or 1000 in all"),
        (NAMED.replace("2000", "1e12"), "from 1 to 100000000000"),
        (NAMED.replace("2000", "1e11").replace("= 1; names", "= 1e8; names"), "more than 1e+14 cells"),
        (NAMED.replace("steps = 1", "steps = 1.1e12"), "from 1 to 1000000000000"),
        (
            NAMED + "training = { epochs = 1e7; presentations = { primitives = 0; repeats = 1e7; }; };",
            "at most",
        ),
        (IMPORTING % "long.csv", "longer than the limit of 1 MiB"),
    ],
    ids=lambda value: re.sub(r"\W+", "-", value[:20]),
)
def test_past_a_limit_the_refusal_is_quick_and_small(write_job, text, message):
    write_job("", "empty.inc")
    write_job("0" * (3 << 20), "long.csv")
    assert message in refusal("check", write_job(text))


def test_a_job_file_that_is_too_large_is_not_read(write_job):
    job = write_job(NAMED)
    os.truncate(job, 257 << 20)
    assert "larger than the limit of 256 MiB" in refusal("check", job)


def test_more_compounds_than_a_resolved_job_could_hold(read_compounds):
    row = ",".join(map(str, range(100))) + "\n"
    assert "in.csv:100001: the compounds have more than" in read_compounds(row * 100_001, "ascii", "check", 2)
