"""Results as the objects of neo and pynapple."""

import elephant.statistics
import numpy as np
import pytest
from as_user import THREE, package
from launch import datasets, hebbsim, report
from numpy.testing import assert_allclose, assert_array_equal
from two_populations import JOB


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("convert")
    (path / "job.cfg").write_text(JOB)
    hebbsim("run", path / "job.cfg", "-o", path)
    with package.open(path) as results:
        yield results


def test_elephant_works_on_neo(run):
    block = run.to_neo()
    (segment,), groups = block.segments, {group.name: group for group in block.groups}
    assert len(segment.spiketrains) == 1130
    for each in report(run.path)["populations"]:
        rates = [
            elephant.statistics.mean_firing_rate(train).rescale("Hz")
            for train in groups[each["name"]].spiketrains
        ]
        assert np.mean(rates) == pytest.approx(each["rate_hz"])
    spikes = run.spikes()
    assert_allclose(segment.spiketrains[300].magnitude, 0.1 * spikes["step"][spikes["cell"] == 300])
    (v,) = (signal for signal in groups["I"].analogsignals if signal.name == "v")
    assert_allclose(v.rescale("V").magnitude[0], -0.06)
    assert_allclose(v.times.rescale("ms").magnitude, 0.3 * np.arange(200))
    assert (20, 10) in zip(
        segment.epochs[0].times.magnitude, segment.epochs[0].durations.magnitude, strict=True
    )


def test_pynapple(run, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes far longer than the test
    group = run.to_pynapple(primitives=["I", "in put"])
    assert list(group.keys()) == list(range(840, 1130))
    assert group.rates[group["population"] == "I"].mean() == pytest.approx(run.rates()["rate_hz"][1])
    frame = run.to_pynapple("v", "E")
    assert_allclose(frame.t, 0.0003 * np.arange(200))
    assert_array_equal(frame.values, datasets(run.path)["report/E.v/data"])


def test_a_job_without_populations(tmp_path):
    hebbsim("run", THREE, "-o", tmp_path)
    with package.open(tmp_path) as results:
        trains, spikes = results.to_neo("B").segments[0].spiketrains, results.spikes("B")
    assert [train.annotations["cell"] for train in trains] == list(range(150, 300))
    assert trains[0].annotations["label"] == "B"
    assert_array_equal(np.sort(np.concatenate([train.magnitude for train in trains])), 10 * spikes["step"])
