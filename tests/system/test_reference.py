"""The engine gives exactly the spikes, state and weights of the plain reference, fed from `export`."""

import numpy as np
import pytest
import reference
from launch import datasets, hebbsim, run

THESIS_CELL = (0.95, 0.8, 0.19, 0.09)
PAIRWISE = 'rule = "pairwise"; within = 20; related = 12; unrelated = 3;'
FIXED = 'rule = "fixed"; connections = 40;'
WEIGHTS = """within = { excitatory = 0.21; inhibitory = -0.3; }; related = { excitatory = 0.07;
    inhibitory = -0.1; };
             unrelated = { excitatory = 0; inhibitory = -0.05; };"""


class Comparison:
    def __init__(
        self, folder, cells, wiring, weights=WEIGHTS, more="", network="", steps=30, stimulated=None
    ):
        self.folder, self.cells, self.steps = folder, 5 * cells, steps
        random = np.random.default_rng(cells)
        if stimulated is None:
            stimulated = np.argwhere(
                random.random((steps, 2 * cells)) < np.where(np.arange(steps) % 20 < 10, 0.4, 0)[:, None]
            )
        self.stimulated = np.array(stimulated)
        (folder / "input.csv").write_text(
            "time,cell\n" + "".join(f"{10 * t + 3},{c}\n" for t, c in stimulated)
        )
        self.job = folder / "job.cfg"
        self.job.write_text(f"""steps = {steps}; {more}
            network = {{ primitives = 5; cells_per_primitive = {cells}; layout = "chain"; {network}
                        wiring = {{ {wiring} }}; weights = {{ {weights} }}; }};
            stimuli = ( {{ spikes = "input.csv"; }} );
            record = {{ spikes = true; state = {{ primitives = "all"; }}; }};""")
        self.edges = self.export(self.job)

    def export(self, source):
        hebbsim("export", source, "-o", self.folder / "edges.h5", "--force")
        return reference.read_edges(self.folder / "edges.h5")

    def check(self, cell=THESIS_CELL, learning=None, **launch):
        spikes, weights, states = reference.simulate(
            self.edges, self.cells, self.steps, self.stimulated, cell, learning
        )
        run(self.job, self.folder / "run", "--force", **launch)
        np.testing.assert_array_equal(reference.read_spikes(self.folder / "run"), spikes)
        found = datasets(self.folder / "run")
        for field, name in enumerate(["activity", "fatigue"]):
            np.testing.assert_array_equal(
                found[f"report/{name}/data"], (states[:, field] / 1e6).astype(np.float32)
            )
        np.testing.assert_array_equal(found["totals/spikes"], np.bincount(spikes[:, 0], minlength=self.steps))
        rows, counts = np.unique(spikes // [1, self.cells // 5], axis=0, return_counts=True)
        np.testing.assert_array_equal(
            np.column_stack([found["activity/step"], found["activity/primitive"]]), rows
        )
        np.testing.assert_array_equal(found["activity/count"], counts)
        if learning:
            assert (weights != reference.millionths(self.edges[2])).sum() > 100
            np.testing.assert_array_equal(reference.millionths(self.export(self.folder / "run")[2]), weights)
        return spikes


@pytest.mark.parametrize("rule", ["fixed", "pairwise"])
@pytest.mark.parametrize("cells", [1, 7, 64, 150, 1000])
def test_spikes(tmp_path, rule, cells):
    wiring = {
        "fixed": f'rule = "fixed"; connections = {min(60, 5 * cells - 2)};',
        "pairwise": (
            f'rule = "pairwise"; within = {min(20, cells - 1)}; related = {min(12, cells)}; '
            "unrelated = 0.7;"
        ),
    }[rule]
    weights = (
        WEIGHTS.replace("0.07", "0.97").replace("excitatory = 0;", "excitatory = 0.96;")
        if cells < 10
        else WEIGHTS
    )
    spikes = Comparison(tmp_path, cells, wiring, weights).check()
    assert (spikes[:, 1] >= 2 * cells).any(), "the network, and not just the stimulus, must make cells fire"


@pytest.mark.parametrize("isa", ["portable", ""])
@pytest.mark.parametrize(
    "wiring", ['rule = "fixed"; connections = 1400;', 'rule = "pairwise"; within = 299; related = 295;']
)
def test_more_than_255_inputs_on_one_step(tmp_path, wiring, isa):
    weights = (
        "within = { excitatory = 0.003; inhibitory = -0.001; }; related = { excitatory = 0.0015; "
        "inhibitory = -0.001; };"
    )
    volleys = [(step, cell) for step in (0, 5) for cell in range(600)]
    comparison = Comparison(tmp_path, 300, wiring, weights, steps=8, stimulated=volleys)
    source, target, weight = comparison.edges
    assert np.bincount(target[(source < 600) & (weight > 0)])[600:900].min() > 255
    comparison.check(env={"HEBBSIM_ISA": isa})


@pytest.mark.parametrize(
    "wiring", ['rule = "fixed"; connections = 0;', 'rule = "pairwise"; within = 0; related = 0;']
)
def test_the_tie_does_not_fire(tmp_path, wiring):
    """After a spike on every third step, fatigue is 0.05 on step 15, and 1 - 0.05 > 0.95 is false."""
    spikes = Comparison(tmp_path, 1, wiring, steps=18, stimulated=[(step, 0) for step in range(18)]).check()
    assert spikes[:, 0].tolist() == [0, 3, 6, 9, 12, 16]


def test_drawn_large_and_projected_weights(tmp_path):
    weights = (
        "within = { excitatory = [0.1, 0.4]; inhibitory = -0.3; }; related = { excitatory = 30; "
        "inhibitory = -1500; };"
    )
    projections = """projections = ( { from = 0; from_cells = [0, 9]; to = [3, 4]; to_cells = [5, 60];
        weight = 12.5; },
                                    { from = 1; to = 4; rule = "pairwise"; probability = 0.1;
                                        weight = [-0.2, 0]; } );"""
    Comparison(tmp_path, 70, PAIRWISE, weights, network=projections).check(ranks=2)


def test_parameters_differ_by_primitive(tmp_path):
    more = "cell = { variants = ( { primitives = [1, 2]; threshold = 0.5; retention = 0.3; } ); };"
    varied = np.repeat([False, True, True, False, False], 64)
    Comparison(tmp_path, 64, PAIRWISE, more=more).check(
        (np.where(varied, 0.5, 0.95), np.where(varied, 0.3, 0.8), 0.19, 0.09), ranks=3
    )


@pytest.mark.parametrize("rule", ["post-not-pre", "pre-not-post"])
@pytest.mark.parametrize(
    ("wiring", "cells", "isa"), [(FIXED, 64, ""), (PAIRWISE, 300, ""), (PAIRWISE, 50, "portable")]
)
def test_learning(tmp_path, rule, wiring, cells, isa):
    weights = WEIGHTS.replace("0.21", "[0.1, 0.3]").replace("-0.05", "-10" if cells == 50 else "-0.05")
    comparison = Comparison(tmp_path, cells, wiring, weights, f'learning = {{ rule = "{rule}"; }};')
    comparison.check(learning=(rule, 0.025, True, range(30)), env={"HEBBSIM_ISA": isa})


def test_learning_by_class_and_step(tmp_path):
    more = (
        'learning = { rate = 0.1; classes = ["within"]; periods = ( { start = 3; steps = 4; '
        "}, { start = 21; } ); };"
    )
    comparison = Comparison(tmp_path, 64, PAIRWISE, more=more)
    within = comparison.edges[0] // 64 == comparison.edges[1] // 64
    comparison.check(learning=("post-not-pre", 0.1, within, [*range(3, 7), *range(21, 30)]), ranks=2)


def test_a_projection_learns_by_its_own_rule(tmp_path):
    projection = 'projections = ( { from = 0; to = 4; weight = 0.05; learning = "pre-not-post"; } );'
    wiring = 'rule = "pairwise"; within = 20; related = 12;'
    comparison = Comparison(tmp_path, 40, wiring, more="learning = { classes = []; };", network=projection)
    projected = (comparison.edges[0] < 40) & (comparison.edges[1] >= 160)
    comparison.check(learning=("pre-not-post", 0.025, projected, range(30)))
