"""hebbsim-plot: the right picture, with the right numbers in it."""

import importlib
import json
import shutil
import tracemalloc
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from as_user import SWEEP, THREE, package
from launch import hebbsim, report, settings
from numpy.testing import assert_allclose, assert_array_equal

plot = importlib.import_module("hebbsim.plot")
main = importlib.import_module("hebbsim.plot.command").main

NAMES = [r"$\nonsense{$", "_hidden", "<b>&amp;"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("three")
    job = THREE.read_text()
    for old, new in zip("ABC", NAMES, strict=True):
        job = job.replace(f'"{old}"', json.dumps(new))
    (path / "job.cfg").write_text(job)
    hebbsim("run", path / "job.cfg", "-o", path, *settings(record__weights__every_steps=10))
    return path


def panels(folder, *arguments, **options):
    with package.open(folder) as results:
        found = plot.figure(results, *arguments, **options).axes
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in found)
    return found


def test_a_run_gets_a_panel_for_each_recording(folder):
    activity, raster, weights = panels(folder)
    with package.open(folder) as run:
        assert_array_equal([line.get_ydata() for line in activity.lines], run.activity_matrix().T)
        assert_array_equal(raster.lines[2].get_ydata(), run.spikes(2)["cell"])
        assert_array_equal(weights.lines[0].get_ydata(), run.weights()["within.excitatory"])
        (ranks,) = panels(folder, ["ranks"])
        assert ranks.patches[-1].get_data().values == pytest.approx(sum(report(folder)["seconds"].values()))


def test_a_dense_raster_keeps_every_spike(folder, monkeypatch):
    monkeypatch.setattr(plot.runs, "MOST_DOTS", 0)
    (raster,) = panels(folder, ["raster"])
    cells_in_a_bin = 450 / len(raster.images[0].get_array())
    assert raster.images[0].get_array().sum() / 100 * cells_in_a_bin == pytest.approx(
        report(folder)["spikes"]
    )


def test_formats_and_names_as_text(folder, tmp_path):
    for name, signature in (("a.png", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")):
        assert (
            main([str(folder), "-o", str(tmp_path / name), "--kind", "activity", "--title", "$x\x01$"]) == 0
        )
        assert (tmp_path / name).read_bytes().startswith(signature)
    assert {*NAMES, "$x $"} <= set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_the_map_of_a_million_primitives_takes_less_memory_than_its_rows(folder, tmp_path, monkeypatch):
    primitives, steps = 1_000_000, 3
    shutil.copy(folder / "results.h5", tmp_path)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file.attrs.update(primitives=primitives, cells=150 * primitives, steps=steps)
        del file["activity"], file["spikes"], file["weights"]
        file["activity/step"] = np.repeat(np.arange(steps), primitives)
        file["activity/primitive"] = np.tile(np.arange(primitives), steps)
        file["activity/count"] = np.repeat(np.int32([9, 30, 75]), primitives)
    monkeypatch.setattr(package.events, "BLOCK_ROWS", 1 << 16)
    tracemalloc.start()
    _, ignition = panels(tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "results.h5").stat().st_size / 2
    shares = ignition.images[0].get_array().filled(0)
    assert_allclose(shares, np.broadcast_to([0, 20, 50], shares.shape))


def test_a_sweep_has_its_intervals(tmp_path):
    hebbsim("trials", SWEEP, "-o", tmp_path, *settings(trials__count=2))
    cases = report(tmp_path)["cases"]
    (axes,) = panels(tmp_path)
    line, _, (bars,) = axes.containers[1]
    assert_allclose(line.get_ydata(), [100 * case["success_share"] for case in cases[1::2]])
    assert_allclose(
        np.array(bars.get_segments())[:, :, 1] / 100,
        [case["success_share_interval"] for case in cases[1::2]],
        atol=1e-12,
    )
    (axes,) = panels(tmp_path, ["cases"], measure="missing")
    assert_array_equal(axes.lines[0].get_xdata(), [case["missing"] for case in cases])
    with pytest.raises(package.ResultsError, match="choose from success, missing"):
        panels(tmp_path, measure="nothing")


def test_a_sweep_of_words_and_numbers(write_job, tmp_path):
    job = write_job(f"""{THREE.read_text()}
        trials = {{ count = 1; cases = ( {{ name = "a"; stimulate = 0; }} );
        sweep = ( {{ key = "cell.threshold"; values = [0.9, 0.95]; }},
                  {{ key = "partition.method"; values = ["block", "cyclic", "graph"]; }} ); }};""")
    hebbsim("trials", job, "-o", tmp_path / "out")
    (axes,) = panels(tmp_path / "out")
    assert [label.get_text() for label in axes.get_xticklabels()] == ["block", "cyclic", "graph"]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [
        "cell.threshold 0.9",
        "cell.threshold 0.95",
    ]


def test_a_search_shows_its_best(write_job, tmp_path):
    job = write_job(f"""{THREE.read_text()}
        trials = {{ count = 1; cases = ( {{ name = "a"; stimulate = 0; }} ); }};
        evolve = {{ genes = ( {{ key = "cell.threshold"; from = 0.9; to = 1; }} );
                    population = 10; generations = 3; trials = 1; }};""")
    hebbsim("evolve", job, "-o", tmp_path / "out")
    (axes,) = panels(tmp_path / "out")
    with h5py.File(tmp_path / "out" / "results.h5") as file:
        assert_array_equal(axes.lines[0].get_ydata(), file["evolve/fitness"][:].reshape(3, 10).max(axis=1))


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs.modify("format_version", 2)


def without_spikes(path):
    with h5py.File(path, "r+") as file:
        del file["spikes"]


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda path: path.unlink(), [], "found no run here; give the folder"),
        (lambda path: path.rename(path.with_name("resolved.cfg")), [], "no results yet"),
        (lambda path: path.write_bytes(path.read_bytes()[:3000]), [], "hebbsim resume"),
        (lambda path: h5py.File(path, "w").close(), [], "not a hebbsim results file"),
        (newer, [], "upgrade"),
        (without_spikes, ["--kind", "raster"], "--set record.spikes=true"),
        (str, ["--kind", "fitness"], 'use "hebbsim evolve"'),
        (str, ["--primitives", "1,9"], "no primitive '9'"),
        (str, ["--steps", "200-300"], "has done 100"),
        (str, ["--steps", "9-2"], "such as 10-50"),
        (str, ["-o", "a.gif"], ".png, .svg, .pdf"),
    ],
)
def test_bad_input_gets_one_line(folder, tmp_path, capsys, spoil, options, message):
    shutil.copy(folder / "results.h5", tmp_path)
    spoil(tmp_path / "results.h5")
    with pytest.raises(SystemExit, match=r"^2$"):
        raise SystemExit(main([str(tmp_path), "-o", str(tmp_path / "a.png"), *options]))
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "a.png").exists()
