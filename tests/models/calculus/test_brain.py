"""hebbsim.calculus, against the jobs that do the same, and the pictures of support and overlap."""

import importlib
import json
import re
import sys

import h5py
import numpy as np
import pytest
from as_user import call, package, with_engine
from launch import JOBS, ROOT, run, settings

plot = importlib.import_module("hebbsim.plot")

START = """
import json
from hebbsim.calculus import Brain, overlap
brain = Brain(p=0.05, beta=0.05)
brain.add_stimulus("s", k=317)
brain.add_area("A", n=5000, k=317)
brain.add_fibre("s", "A")
brain.add_fibre("A", "A")
def show(*values):
    if brain.simulation.rank == 0:
        print(json.dumps(values))
"""


def script(text, ranks=1):
    launcher = ["mpirun", "--bind-to", "none", "-np", ranks] if ranks > 1 else []
    return call(*launcher, sys.executable, "-c", text, env=with_engine() | {"OMP_NUM_THREADS": "1"})


@pytest.fixture(scope="module")
def completion(tmp_path_factory):
    """The example job on a small area: its report, its folder, and whether each cell fired on each step."""
    folder = tmp_path_factory.mktemp("completion") / "run"
    report = run(JOBS / "calculus" / "completion.cfg", folder, *settings(network__populations__1__cells=5000))
    fired = np.zeros((report["steps"], 5000), int)
    with h5py.File(folder / "results.h5") as file:
        fired[(file["spikes/A/timestamps"][...] / 10).astype(int), file["spikes/A/node_ids"][...]] = 1
    return report, folder, fired


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_copy_keeps_what_was_learned_and_goes_its_own_way(completion, ranks):
    report, _, _ = completion
    program = """
import copy
brain.project({"s": "A", "A": "A"}, rounds=10)
twin, other = copy.deepcopy(brain), copy.deepcopy(brain)
other.give("A", range(317))
other.project({"A": "A"}, rounds=3)
for each in (brain, twin):
    each.project({"s": "A", "A": "A"}, rounds=15)
    each.give("A", each.winners("A")[:159])
    each.project({"A": "A"}, rounds=5)
show(*(each.simulation.digest for each in (brain, twin, other)))
"""
    own, twin, other = json.loads(script(START + program, ranks))
    assert own == twin == report["digest"] != other


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_script_does_what_the_job_does(completion, ranks):
    report, _, fired = completion
    program = """
brain.project({"s": "A", "A": ["A"]}, rounds=25)
assembly = brain.winners("A")
brain.give("A", assembly[:159])
brain.open("A", "A")
brain.fire(5)
show(brain.simulation.digest, assembly.tolist(), brain.support("A"), overlap(assembly, brain.winners("A")))
"""
    assert json.loads(script(START + program, ranks)) == [
        report["digest"],
        np.flatnonzero(fired[25]).tolist(),
        fired.any(0).sum(),
        fired[25] @ fired[31],
    ]


def test_a_held_area_keeps_its_winners_and_learns():
    program = """
def weights():
    table = brain.simulation.weights("s_A")
    return sorted({(bool(t < 317 + 10), round(w, 6)) for t, w in zip(table["target"], table["weight"])})
brain.give("A", range(10))
brain.hold("A")
brain.open("s", "A")
brain.fire(2)
held, learned = brain.winners("A").tolist(), weights()
brain.simulation.set_weights(brain.simulation.weights("s_A"))
brain.shut("s", "A")
brain.fire()
unchanged = weights()
brain.release("A")
brain.project({"s": "A"})
released = len(brain.winners("A"))
brain.give("A", [])
show(held, learned, unchanged, released, len(brain.winners("A")))
"""
    weights = [[False, 1], [True, 1.1025]]
    assert json.loads(script(START + program)) == [list(range(10)), weights, weights, 317, 0]


def test_bad_input_is_refused_by_name():
    faults = {
        "brain.add_area('B', n=5, k=6)": "k is 6, but 'B' has only n = 5 cells",
        "Brain(p=1.5)": "p is 1.5",
        "Brain(p=0.5, beta=-0.1)": "beta is -0.1",
        "brain.add_fibre('A', 's')": "'s' is a stimulus",
        "brain.add_fibre('A', 'A')": "already",
        "brain.project({'A': 'B'})": "no fibre from 'A' to 'B'",
        "brain.give('A', [5000])": "0 to 4999",
        "brain.fire(); brain.add_area('B', 5, 2)": "already fired",
    }
    program = f"""
from hebbsim.errors import BadInputError
for fault in {list(faults)}:
    try:
        exec(fault)
    except BadInputError as error:
        print(error)
"""
    for printed, expected in zip(script(START + program).splitlines(), faults.values(), strict=True):
        assert expected in printed


def test_the_manuals_script_completes_its_assembly():
    page = (ROOT / "docs" / "models" / "calculus" / "README.md").read_text()
    support, returned = map(int, script(re.search(r"```python\n(.*?)```", page, re.S)[1]).split())
    assert support > 317
    assert returned >= 300


def test_the_pictures_show_the_support_and_the_overlaps(completion):
    _, folder, fired = completion
    with package.open(folder) as results:
        support, overlap = plot.figure(results, ["support", "overlap"], "A").axes[:2]
    np.testing.assert_array_equal(support.lines[0].get_ydata(), (fired.cumsum(0) > 0).sum(1))
    np.testing.assert_array_equal(overlap.images[0].get_array(), fired @ fired.T)
