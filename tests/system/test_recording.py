"""What a job with populations records, and what `report`, `diff` and `check` make of it."""

import csv
import io

import h5py
import libsonata
import numpy as np
import pytest
from launch import assert_same_results, check, datasets, hebbsim, report, run, settings
from numpy.testing import assert_allclose, assert_array_equal
from two_populations import FIRST_CELLS, JOB, PROJECTIONS

ONE_CELL = """
step_ms = 0.5; duration_ms = 40;
network = { populations = ( { name = "one"; cells = 1; cell = { model = "IF_curr_delta"; cm = 1; tau_m = 20;
  v_rest = -65; v_init = -60; v_thresh = -50; v_reset = -70; i_offset = 1.5; tau_refrac = 2; }; } ); };
record = { spikes = true; state = { primitives = "one"; }; };
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording")
    (path / "job.cfg").write_text(JOB)
    run(path / "job.cfg", path / "run")
    return path / "run"


def test_a_row_is_the_state_at_its_time(write_job, tmp_path):
    run(write_job(ONE_CELL), tmp_path / "run")
    found = datasets(tmp_path / "run")
    v, fired = found["report/one.v/data"][:, 0], round(found["spikes/one/timestamps"][0] / 0.5)
    exact = -35 - 25 * np.exp(-np.arange(80) * 0.5 / 20)
    assert fired == np.argmax(exact >= -50)
    assert_allclose(v[:fired], exact[:fired], atol=1e-3)
    assert (v[0], v[fired], len(v)) == (-60, -70, 80)


def test_libsonata_reads_each_population(folder):
    spikes = libsonata.SpikeReader(str(folder / "results.h5"))
    listed = report(folder)["populations"]
    assert [(each["name"], each["cells"]) for each in listed] == [("E", 840), ("I", 270), ("in put", 20)]
    for each in listed:
        ids, times = np.array(spikes[each["name"]].get()).T
        assert each["spikes"] == len(ids) > 50
        assert each["rate_hz"] == pytest.approx(len(ids) / each["cells"] / 0.06)
        assert each["cells"] * 0.8 < ids.max() < each["cells"]
        assert_array_equal(times, np.rint(times / 0.1) * 0.1)
    reports = libsonata.SomaReportReader(str(folder / "results.h5"))
    assert {name: reports[name].data_units for name in reports.get_population_names()} == {
        **{"E.v": "mV", "E.isyn_exc": "nA", "E.isyn_inh": "nA"},
        **{"I.v": "mV", "I.gsyn_exc": "uS", "I.gsyn_inh": "uS"},
    }
    frames = reports["I.v"].get()
    assert_array_equal(frames.ids, [0, 269])
    assert_allclose(frames.times, np.arange(200) * 0.3)
    assert_array_equal(frames.data[0], -60)


def test_an_interval_keeps_every_third_row(folder, write_job, tmp_path):
    run(write_job(JOB), tmp_path / "run", *settings(record__state__every_steps=1))
    every, third = datasets(tmp_path / "run"), datasets(folder)
    for name in ("E.v", "I.gsyn_exc"):
        assert_array_equal(every[f"report/{name}/data"][::3], third[f"report/{name}/data"])


@pytest.mark.parametrize("model", ["real", "flif"])
def test_ranks_that_stay_apart_and_a_resume_record_the_same(write_job, tmp_path, model):
    flif = JOB.replace('model = "IF_cond_exp"; v_init = -60;', 'model = "flif"; threshold = 0.004;')
    job = write_job(flif if model == "flif" else JOB)
    meeting = run(job, tmp_path / "one", *settings(steps=100, checkpoint__every_steps=1))
    run(job, tmp_path / "three", *settings(steps=301, partition__method="cyclic"), ranks=3, threads=2)
    apart = report(tmp_path / "three")
    assert meeting["counters"][0]["meetings"] == 100
    assert [rank["meetings"] for rank in apart["counters"]] == [38] * 3
    hebbsim("resume", tmp_path / "one", "--steps", 450, *settings(checkpoint__every_steps=75))
    hebbsim("resume", tmp_path / "three", "--steps", 450, ranks=2)
    assert_same_results(tmp_path / "one", tmp_path / "three")
    assert report(tmp_path / "one")["populations"][1]["spikes"] > 0


def test_populations_are_counted_across_a_resume_with_nothing_recorded(folder, write_job, tmp_path):
    job = write_job(JOB[: JOB.index("record")] + "record = { activity = false; };")
    run(job, tmp_path / "run", *settings(steps=333), ranks=2)
    hebbsim("resume", tmp_path / "run", "--steps", 600)
    assert report(tmp_path / "run")["populations"] == report(folder)["populations"]
    (row,) = csv.DictReader(io.StringIO(hebbsim("report", tmp_path / "run", "--csv").stdout))
    assert int(row["populations.I.spikes"]) == report(folder)["populations"][1]["spikes"]
    assert "from 270 cells" in hebbsim("report", tmp_path / "run").stdout


def test_weights_agree_with_the_export(folder, tmp_path):
    hebbsim("export", folder, "-o", tmp_path / "net.h5")
    found = datasets(folder)
    assert_array_equal(found["weights/step"], np.arange(0, 601, 100))
    assert_array_equal(np.unique(found["synapses/step"]), np.arange(0, 601, 150))
    assert found["weights/projections/EE"][0] != found["weights/projections/EE"][-1]
    assert found["weights/projections/E_I"][0] == np.float32(0.0012345678)
    with h5py.File(tmp_path / "net.h5") as file:
        for index, (name, (sender, receiver)) in enumerate(PROJECTIONS.items()):
            edges = file["edges"][name]
            weights, targets = edges["0/syn_weight"][:], edges["target_node_id"][:] + FIRST_CELLS[receiver]
            assert found[f"weights/projections/{name}"][-1] == pytest.approx(weights.mean(), rel=1e-10)
            chosen = np.isin(targets, [7, 8, 600, 845])
            rows = (found["synapses/step"] == 600) & (found["synapses/projection"] == index)
            assert_array_equal(found["synapses/weight"][rows], weights[chosen])
            assert_array_equal(
                found["synapses/source"][rows], edges["source_node_id"][chosen] + FIRST_CELLS[sender]
            )
            assert_allclose(found["synapses/delay"][rows] * 0.1, edges["0/delay"][chosen])


def test_means_of_some_primitives_do_not_depend_on_the_form(write_job, tmp_path):
    job = write_job(JOB.replace("0.0012345678", "[0.001, 0.002]"))
    for form in ("rows", "generated"):
        options = settings(steps=1, record__weights__primitives="[1, 4]")
        run(job, tmp_path / form, *options, env={"HEBBSIM_SYNAPSES": form})
    assert_same_results(tmp_path / "rows", tmp_path / "generated")
    hebbsim("export", job, "-o", tmp_path / "net.h5")
    edges, found = datasets(tmp_path / "net.h5"), datasets(tmp_path / "rows")
    for name, chosen in (("EE", range(280, 560)), ("E_I", range(256, 270))):
        weights = edges[f"edges/{name}/0/syn_weight"][np.isin(edges[f"edges/{name}/target_node_id"], chosen)]
        assert found[f"weights/projections/{name}"][0] == pytest.approx(weights.mean(), rel=1e-10)


def test_diff_names_the_population(folder, write_job, tmp_path):
    job = write_job(JOB.replace("stimuli = (", "stimuli = ( { ids = [1109]; current = 0.01; start = 31; },"))
    quiet = write_job(job.read_text().replace("current = 0.01", "current = 0"), "quiet.cfg")
    run(job, tmp_path / "a")
    run(quiet, tmp_path / "b")
    said = hebbsim("diff", tmp_path / "a", tmp_path / "b", status=1).stdout
    assert "first at step 33, primitive 4, cell 1109 (269 of I)\nI.v: " in said
    run(job, tmp_path / "c", "--set", "stimuli[0].current=1000", *settings(record__state__every_steps=100))
    said = hebbsim("diff", tmp_path / "c", tmp_path / "b", status=1).stdout
    assert "primitive 4, cell 1109 (269 of I)\nspikes: 1 in" in said
    hebbsim("diff", folder, folder)


def test_check_lists_the_parts_and_bounds_the_output(folder, write_job):
    job = write_job(JOB)
    sizes = check(job)
    assert sizes["populations"][1] == {"name": "I", "model": "IF_cond_exp", "cells": 270, "primitives": 2}
    projections = {each["name"]: each for each in sizes["projections"]}
    assert (projections["EE"]["form"], projections["EE"]["learning"]) == ("rows", "stdp")
    assert (projections["E_I"]["form"], projections["E_I"]["synapses"]) == ("generated", 11340)
    assert "11,340 from E to I (pairwise), generated" in hebbsim("check", job).stdout
    assert sum(path.stat().st_size for path in folder.glob("*.h5")) < sizes["output_bytes"]
