"""The Python reader and its pictures, on a run with populations."""

import importlib
import json
import warnings

import numpy as np
import pytest
from as_user import THREE, package
from launch import datasets, hebbsim, report, settings
from numpy.testing import assert_allclose, assert_array_equal
from two_populations import FIRST_CELLS, JOB

plot = importlib.import_module("hebbsim.plot")
main = importlib.import_module("hebbsim.plot.command").main


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("populations")
    (path / "job.cfg").write_text(JOB)
    hebbsim("run", path / "job.cfg", "-o", path)
    hebbsim("export", path, "-o", path / "net.h5")
    with package.open(path) as results:
        yield results


def test_spikes_have_the_ids_of_the_whole_network(run):
    found, spikes = datasets(run.path), run.spikes()
    assert_array_equal(np.bincount(spikes["step"], minlength=600), found["totals/spikes"])
    assert_array_equal(np.lexsort((spikes["cell"], spikes["step"])), np.arange(spikes.rows))
    for name, first in FIRST_CELLS.items():
        own = run.spikes(name)
        assert_array_equal(own["cell"], found[f"spikes/{name}/node_ids"] + first)
        assert_array_equal(own["step"] * 0.1, found[f"spikes/{name}/timestamps"])
    counts = np.zeros((600, 6), int)
    np.add.at(counts, (spikes["step"], spikes["primitive"]), 1)
    assert_array_equal(counts, run.activity_matrix())
    assert run.spikes([1, 4], range(203, 433)).rows == counts[203:433, [1, 4]].sum() > 0


def test_rates(run):
    assert_allclose(run.rates()["rate_hz"], [each["rate_hz"] for each in report(run.path)["populations"]])
    last = run.rates(range(50, 600), window_steps=200).where(np.array([7]))
    assert (last["step"], last["population"]) == (450, "I")
    assert last["rate_hz"] == pytest.approx(run.spikes("I", range(450, 600)).rows / 270 / 0.015)
    with pytest.raises(package.ResultsError, match="window_steps is 0"):
        run.rates(window_steps=0)


def test_state_at_an_interval(run):
    found, v = datasets(run.path), run.state("v", steps=range(4, 10))
    assert_array_equal(v["step"], np.repeat([6, 9], 5))
    assert_array_equal(v["cell"], [0, 300, 839, 840, 1109] * 2)
    assert_array_equal(v["value"][5:], [*found["report/E.v/data"][3], *found["report/I.v/data"][3]])
    assert run.fields["gsyn_exc"] == "uS"
    with pytest.raises(package.NotRecordedError, match="no state recorded for those"):
        run.state("gsyn_exc", "E")


def test_ignitions_in_windows(run, monkeypatch):
    monkeypatch.setattr(package.events, "BLOCK_ROWS", 7)
    lit = run.activity_matrix(1).reshape(30, 20).sum(axis=1) >= 25
    events = run.ignitions(1, threshold=25, quiet_steps=1, window_steps=20)
    assert_array_equal(events["step"], 20 * np.flatnonzero(np.diff(lit, prepend=0) == 1))
    assert events.rows > 1


def test_synapses_and_the_matrix(run):
    edges, last = datasets(run.path / "net.h5"), run.synapses(0, slice(-1, None))
    assert (set(last["step"]), set(last["target"])) == ({600}, {7, 8})
    assert {run.projection_label(number) for number in last["projection"]} == {"EE", "I_E"}
    recorded, whole = run.weight_matrix(), run.weight_matrix(edges=run.path / "net.h5")
    assert recorded[0, 2] == pytest.approx(last["weight"][last["source"] // 280 == 2].mean())
    assert np.isnan(recorded[1]).all()
    chosen = (edges["edges/I_E/source_node_id"] >= 256) & (edges["edges/I_E/target_node_id"] // 280 == 1)
    assert whole[1, 4] == pytest.approx(edges["edges/I_E/0/syn_weight"][chosen].mean())
    with pytest.raises(package.ResultsError, match="not an export"):
        run.weight_matrix(edges=run.path / "results.h5")


def test_a_notebook_shows_the_rates(run):
    assert f"<th>I</th><td>270 cells at {run.rates()['rate_hz'][1]:.4g} Hz</td>" in run._repr_html_()


def test_the_default_pictures(run):
    rates, raster, v, weights, synapses = plot.figure(run, fields=["v"]).axes
    assert np.mean(rates.lines[1].get_ydata()) == pytest.approx(run.rates()["rate_hz"][1])
    assert [text.get_text() for text in raster.texts] == list(FIRST_CELLS)
    assert_array_equal(raster.lines[1].get_ydata(), run.spikes("I")["cell"])
    assert_array_equal(v.lines[4].get_ydata(), datasets(run.path)["report/I.v/data"][:, 1])
    assert (v.get_ylabel(), v.get_legend().get_texts()[4].get_text()) == ("v (mV)", "I 269")
    assert_array_equal(weights.lines[0].get_ydata(), run.weights()["projections.EE"])
    assert sum(len(line.get_ydata()) for line in synapses.lines) == run.synapses().rows
    (mark,) = rates.collections[0].get_paths()
    assert (mark.get_extents().x0, mark.get_extents().width) == (199.5, 100)


def test_a_long_trace_keeps_its_peaks(run, monkeypatch):
    monkeypatch.setattr(plot.traces, "MOST_FRAMES", 20)
    (panel,) = plot.figure(run, ["state"], 1, fields=["v"]).axes
    drawn, values = panel.lines[0].get_ydata(), run.state("v", 1)["value"]
    assert (len(drawn), drawn.min(), drawn.max()) == (40, values.min(), values.max())


def test_the_command_draws_a_matrix(run, tmp_path):
    options = ["--kind", "matrix", "--edges", str(run.path / "net.h5"), "--primitives", "E"]
    assert main([str(run.path), "-o", str(tmp_path / "matrix.png"), *options]) == 0
    (panel,) = plot.figure(run, ["matrix"], "E", edges=run.path / "net.h5").axes
    assert_array_equal(panel.images[0].get_array(), run.weight_matrix("E", edges=run.path / "net.h5"))


def test_names_are_on_the_axes_in_a_font_that_has_them(write_job, tmp_path):
    """Matplotlib's usual font lacks the first name, and another that comes with it has it."""
    names = ["の", *(f"cell {number}" for number in range(1, 20))]
    job = write_job(
        f"steps = 5; network = {{ primitives = 20; names = {json.dumps(names, ensure_ascii=False)};"
        'cells_per_primitive = 1; wiring = { rule = "fixed"; connections = 1; }; };'
        'stimuli = ( { primitives = "all"; probability = 1; } ); record = { spikes = true; };'
    )
    hebbsim("run", job, "-o", tmp_path / "run")
    with package.open(tmp_path / "run") as results:
        drawing = plot.figure(results, ["raster", "map"])
    for panel in drawing.axes:
        assert [label.get_text() for label in panel.get_yticklabels()] == names
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        drawing.savefig(tmp_path / "names.png")


def test_a_matrix_from_a_checkpoint_with_full_wiring(tmp_path):
    hebbsim("run", THREE, "-o", tmp_path, *settings(steps=2, checkpoint__full_wiring="true"))
    edges = datasets(tmp_path / "checkpoint.h5")
    chosen = (edges["edges/cells/source_node_id"] < 150) & (edges["edges/cells/target_node_id"] >= 300)
    with package.open(tmp_path) as results:
        assert results.weight_matrix()[2, 0] == pytest.approx(
            edges["edges/cells/0/syn_weight"][chosen].mean()
        )


def test_training_is_among_the_stimuli(tmp_path):
    training = '{ steps = 20; stimulus_steps = 5; presentations = ({ primitives = "A"; repeats = 3; }); }'
    hebbsim("run", THREE, "-o", tmp_path, *settings(steps=90, training=training))
    with package.open(tmp_path) as results:
        found = results.stimuli(range(22, 90))
    found = found.where(found["name"] == "training")
    assert (list(found["step"]), list(found["steps"])) == ([22, 40], [3, 5])
