"""A rank's work and memory follow its share of the network. Nothing is timed: each rank counts what it does."""

import pytest
from launch import run

BENCHMARK_CELL = "cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0.531; recovery_rate = 0.324; };"
WEIGHTS = """weights = { within = { excitatory = 0.246; inhibitory = -0.001; };
                         related = { excitatory = 0.038; inhibitory = -0.001; }; };"""


def sparse(ranks):
    return f"""
    steps = 20; spontaneous = {{ probability = 0.005; }}; record = {{ activity = false; }};
    network = {{ primitives = {50 * ranks}; cells_per_primitive = 200;
      wiring = {{ rule = "fixed"; connections = 100; }};
      weights = {{ within = {{ excitatory = [0.005, 0.01]; inhibitory = [-0.06, -0.03]; }};
                   unrelated = {{ excitatory = [0.005, 0.01]; inhibitory = [-0.06, -0.03]; }}; }}; }};
    """


def populations(ranks):
    cells = 200 * 200 * ranks
    return f"""
    steps = 20; spontaneous = {{ probability = 0.005; }}; record = {{ activity = false; }};
    network = {{
      populations = ( {{ name = "E"; primitives = {160 * ranks}; cells_per_primitive = 200; }},
                      {{ name = "I"; primitives = {40 * ranks}; cells_per_primitive = 200; }} );
      projections = (
        {{ from = "E"; to = "E"; rule = "pairwise"; probability = {500 / cells}; weight = 0.001; }},
        {{ from = "E"; to = "I"; rule = "pairwise"; probability = {500 / cells}; weight = 0.001; }},
        {{ from = "I"; to = "E"; rule = "pairwise"; probability = {500 / cells}; weight = -0.005; }},
        {{ from = "I"; to = "I"; rule = "pairwise"; probability = {500 / cells}; weight = -0.005; }} ); }};
    """


def chain(ranks):
    return f"""
    steps = 20; {BENCHMARK_CELL} record = {{ activity = false; }};
    network = {{ primitives = {400 * ranks + 1}; layout = "chain"; {WEIGHTS}
      wiring = {{ rule = "pairwise"; within = 24; related = 24; unrelated = 0; }}; }};
    stimuli = ( {{ primitives = "all"; steps = 10; probability = 0.4; }} );
    """


@pytest.fixture
def launch_job(write_job, tmp_path):
    def launch(text, ranks, method="block"):
        job = write_job(f'{text} partition = {{ method = "{method}"; }};')
        return run(job, tmp_path / "run", "--force", ranks=ranks)

    return launch


def most(report, counter):
    return max(rank[counter] for rank in report["counters"])
