"""libsonata, the format's own reader, finds the same values in our files as h5py does."""

import h5py
import libsonata
import numpy as np
import pytest
from as_user import THREE
from launch import hebbsim, settings
from numpy.testing import assert_array_equal


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Written by three ranks, and extended by one: the report's time span must follow."""
    path = tmp_path_factory.mktemp("sonata")
    options = settings(steps=55, record__state__primitives='"B"', learning__rate=0.002)
    hebbsim("run", THREE, "-o", path, *options, ranks=3)
    hebbsim("resume", path, "--steps", 70)
    hebbsim("export", path, "-o", path / "network.h5", ranks=3)
    return path


def test_spikes(folder):
    population = libsonata.SpikeReader(str(folder / "results.h5"))["cells"]
    with h5py.File(folder / "results.h5") as file:
        spikes = list(zip(file["spikes/cells/node_ids"][:], file["spikes/cells/timestamps"][:], strict=True))
    assert (population.sorting, population.time_units) == ("by_time", "ms")
    assert population.get() == spikes
    late = [(cell, time) for cell, time in spikes if cell in (3, 310) and 520 <= time <= 600]
    assert late
    assert population.get(node_ids=[3, 310], tstart=520, tstop=600) == late


@pytest.mark.parametrize("field", ["activity", "fatigue"])
def test_reports(folder, field):
    population = libsonata.SomaReportReader(str(folder / "results.h5"))[field]
    frame = population.get()
    with h5py.File(folder / "results.h5") as file:
        assert_array_equal(frame.data, file[f"report/{field}/data"])
    assert np.any(frame.data)
    assert population.times == (0, 700, 10)
    assert_array_equal(frame.times, np.arange(70) * 10)
    assert_array_equal(frame.ids, np.arange(150, 300))


def test_nodes(folder):
    nodes = libsonata.NodeStorage(str(folder / "network.h5")).open_population("cells")
    assert (nodes.size, nodes.attribute_names) == (450, {"primitive", "excitatory"})
    with h5py.File(folder / "network.h5") as file:
        for name in nodes.attribute_names:
            assert_array_equal(nodes.get_attribute(name, nodes.select_all()), file[f"nodes/cells/0/{name}"])


def test_edges(folder):
    edges = libsonata.EdgeStorage(str(folder / "network.h5")).open_population("cells")
    every = edges.select_all()
    assert (edges.source, edges.target) == ("cells", "cells")
    assert edges.size == pytest.approx(450 * 3 * 24, rel=0.05)
    with h5py.File(folder / "network.h5") as file:
        assert_array_equal(edges.source_nodes(every), file["edges/cells/source_node_id"])
        assert_array_equal(edges.target_nodes(every), file["edges/cells/target_node_id"])
        assert_array_equal(edges.get_attribute("syn_weight", every), file["edges/cells/0/syn_weight"])
