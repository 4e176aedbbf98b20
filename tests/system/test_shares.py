"""A rank's work and memory follow its share of the network, by each rank's own counts."""

import random

import pytest
from launch import hebbsim, run

RANKS = (2, 4, 16)
# A rank's peak includes the pages that it has read of its peers' shared buffers: 2 MB of each, by default.
SMALL_FRAGMENTS = {"OMPI_MCA_btl_vader_max_send_size": "4096", "OMPI_MCA_btl_vader_rndv_eager_limit": "4096"}

BENCHMARK_CELL = (
    "cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0.531; recovery_rate = 0.324; };"
)
UNWIRED = 'wiring = { rule = "pairwise"; within = 0; related = 0; unrelated = 0; };'
WEIGHTS = """weights = { within = { excitatory = 0.246; inhibitory = -0.001; };
                         related = { excitatory = 0.038; inhibitory = -0.001; }; };"""


def sparse(ranks):
    return f"""
    steps = 10; spontaneous = {{ probability = 0.005; }}; record = {{ activity = false; }};
    network = {{ primitives = {50 * ranks}; cells_per_primitive = 200;
      wiring = {{ rule = "fixed"; connections = 100; }};
      weights = {{ within = {{ excitatory = [0.005, 0.01]; inhibitory = [-0.06, -0.03]; }};
                   unrelated = {{ excitatory = [0.005, 0.01]; inhibitory = [-0.06, -0.03]; }}; }}; }};
    """


def populations(ranks):
    cells = 200 * 200 * ranks
    return f"""
    steps = 10; spontaneous = {{ probability = 0.005; }}; record = {{ activity = false; }};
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
    steps = 10; {BENCHMARK_CELL} record = {{ activity = false; }};
    network = {{ primitives = {400 * ranks + 1}; layout = "chain"; {WEIGHTS}
      wiring = {{ rule = "pairwise"; within = 24; related = 24; unrelated = 0; }}; }};
    stimuli = ( {{ primitives = "all"; steps = 10; probability = 0.4; }} );
    """


@pytest.fixture
def launch_job(write_job, tmp_path):
    def launch(text, ranks, method="block"):
        job = write_job(f'{text} partition = {{ method = "{method}"; }};')
        return run(job, tmp_path / "run", "--force", ranks=ranks, env=SMALL_FRAGMENTS)

    return launch


def most(report, counter):
    return max(rank[counter] for rank in report["counters"])


def assert_level(reports, *counters, slack=1.1):
    for counter in counters:
        values = [most(report, counter) for report in reports]
        assert 0 < max(values) <= slack * min(values), (counter, values)


def assert_memory_is_level(few, many, for_each_peer=250_000):
    """But for MPI's own: a rank maps the buffers of every other rank on its node."""
    for_mpi = for_each_peer * (many["ranks"] - few["ranks"])
    assert most(many, "peak_bytes") <= 1.05 * most(few, "peak_bytes") + for_mpi


def assert_hears_only_the_others(report):
    sent = sum(rank["bytes_sent"] for rank in report["counters"])
    assert [rank["bytes_received"] for rank in report["counters"]] == [
        sent - rank["bytes_sent"] for rank in report["counters"]
    ]


@pytest.mark.parametrize("method", ["block", "cyclic"])
@pytest.mark.parametrize("network", [sparse, populations])
def test_random_networks_cost_each_rank_its_share(launch_job, network, method):
    reports = [launch_job(network(ranks), ranks, method) for ranks in RANKS]
    assert_level(reports, "events", "tile_updates", "bytes_sent", "messages", slack=1.15)
    assert_hears_only_the_others(reports[-1])
    if network is sparse:  # each rank has 6 MB of synapses, and is sent most of them
        assert_level(reports, "stored_synapse_bytes", slack=1.15)
        assert_memory_is_level(reports[0], reports[-1], for_each_peer=1_000_000)
    else:
        assert_memory_is_level(reports[0], reports[-1])
        assert most(reports[-1], "stored_synapse_bytes") == 0
    if method == "block":
        assert_level(reports, "stimulus_draws", slack=1.15)
    for report in reports:  # at worst a primitive has a stretch to itself, with 8 hits and a miss
        primitives = report["primitives"] / report["ranks"]
        assert most(report, "stimulus_draws") < 10 * primitives * report["steps"]


@pytest.mark.parametrize("method", ["block", "cyclic"])
def test_the_chain_costs_each_rank_its_share(launch_job, method):
    reports = [launch_job(chain(ranks), ranks, method) for ranks in RANKS]
    assert_level(reports, "events", "tile_updates", "lookups")
    assert_memory_is_level(reports[0], reports[-1])
    if method == "block":
        assert_level(reports[1:], "bytes_received", "messages")
    else:  # a primitive has at most 4 relatives, and on 2 ranks they lie on one other
        assert most(reports[-1], "bytes_received") < 4.2 * most(reports[0], "bytes_received")


def test_rare_spontaneous_spikes_cost_no_draw_for_each_primitive(launch_job):
    job = (
        f"steps = 20; network = {{ primitives = 4000; {UNWIRED} }}; spontaneous = {{ probability = 1e-5; }};"
    )
    dealt = launch_job(job, 2, "cyclic")
    assert 0 < most(dealt, "stimulus_draws") < 15 * 20
    assert dealt["digest"] == launch_job(job, 1)["digest"]


@pytest.mark.parametrize("method", ["block", "cyclic"])
def test_a_hub_costs_a_rank_the_relatives_that_it_owns(launch_job, method):
    """Primitive 0 fires alone, and has 2,000 relatives among 8,001 primitives."""
    compounds = ", ".join(f"[0, {8 * i + 1 + i % 4}, {8 * i + 5 + i % 3}]" for i in range(1000))
    job = f"""
    steps = 100; stimuli = {{ primitives = 0; steps = 100; probability = 1; }};
    network = {{ primitives = 8001; cells_per_primitive = 16; compounds = ({compounds});
      wiring = {{ rule = "pairwise"; within = 4; related = 4; unrelated = 0; }};
      weights = {{ related = {{ excitatory = 0.001; inhibitory = 0; }}; }}; }};
    """
    alone, shared = launch_job(job, 1), launch_job(job, 4, method)
    assert shared["digest"] == alone["digest"]
    assert sum(rank["tile_updates"] for rank in shared["counters"]) == most(alone, "tile_updates") > 50_000
    assert most(shared, "lookups") < 0.35 * most(alone, "lookups")


def test_a_group_costs_a_rank_the_ranges_that_it_owns(launch_job):
    ids = ", ".join(str(30 * i) for i in range(2000))
    job = f"""
    steps = 10; network = {{ primitives = 400; {UNWIRED} }};
    stimuli = ( {{ ids = [{ids}]; }}, {{ primitives = "all"; cells = [3, 9]; }} );
    """
    alone, shared = launch_job(job, 1), launch_job(job, 4)
    assert shared["digest"] == alone["digest"]
    assert most(shared, "lookups") < 0.27 * most(alone, "lookups")


def test_a_span_of_every_primitive_is_not_spelt_out(write_job):
    job = write_job(
        """steps = 1; network = { primitives = 100000000; wiring = { rule = "pairwise"; }; };
        stimuli = { primitives = "all"; cells = [3, 9]; };
        training = { presentations = { primitives = "all"; cells = [3, 9]; }; };"""
    )
    hebbsim("check", job, "--ranks", 1000, prefix=["prlimit", f"--data={64 << 20}"])


def test_a_hopfield_net_shares_out_its_patterns(launch_job):
    """They take 16 MB for each rank."""

    def net(shares):
        return f"""
        steps = 2; cell = {{ model = "hopfield"; cue_noise = 0.2; }};
        network = {{ primitives = {125 * shares}; cells_per_primitive = 256;
                     wiring = {{ rule = "outer-product"; patterns = 4000; }}; }};
        """

    few, many = launch_job(net(2), 2), launch_job(net(4), 4, "cyclic")
    assert_memory_is_level(few, many)
    assert most(many, "bytes_received") == 0
    assert few["digest"] == launch_job(net(2), 1)["digest"]


def test_ranks_that_run_a_program_seldom_meet(launch_job):
    job = """
    steps = 6100; program = { assemblies = "T1..T2000"; timers = { stages = "T1..T2000"; }; };
    stimuli = ( { primitives = "T1"; }, { primitives = "T990"; start = 500; } );
    """
    alone, shared = launch_job(job, 1), launch_job(job, 2)
    assert shared["digest"] == alone["digest"]
    assert shared["assemblies"] == alone["assemblies"]
    assert most(shared, "stored_synapse_bytes") < 0.51 * most(alone, "stored_synapse_bytes")
    assert most(shared, "meetings") < 6100 / 5


def test_blocks_weigh_populations_by_cells_and_synapses(launch_job):
    """C has as many cells as A and B together, and its synapses cost three times as much again."""
    job = """
    steps = 5; spontaneous = { probability = 0.02; };
    network = {
      populations = ( { name = "A"; primitives = 200; cells_per_primitive = 50; },
                      { name = "B"; primitives = 50; cells_per_primitive = 200; },
                      { name = "C"; primitives = 100; cells_per_primitive = 200; } );
      projections = { from = "A"; to = "C"; rule = "pairwise"; probability = 0.03; weight = 0.001; }; };
    """
    counters = launch_job(job, 5)["counters"]
    assert [rank["tile_updates"] // 5 for rank in counters] == [250, 25, 25, 25, 25]


def shuffled_rings():
    """Pairs of primitives that make two rings of 32, under numbers that hide them."""
    order = random.Random(1).sample(range(64), 64)
    return [(order[i], order[i // 32 * 32 + (i + 1) % 32]) for i in range(64)]


@pytest.mark.parametrize("source", ["wiring file", "projection file", "projections"])
def test_the_graph_partition_sees_synapses(launch_job, write_job, source):
    rows = [f"{10 * p + i},{10 * q + i},0.01" for p, q in shuffled_rings() for i in range(10)]
    write_job("\n".join(["source,target,weight", *rows, ""]), "edges.csv")
    links = [f'{{ from = {p}; to = {q}; rule = "all"; weight = 0.01; }}' for p, q in shuffled_rings()]
    size = "primitives = 64; cells_per_primitive = 10;"
    network = {
        "wiring file": f'{size} wiring = {{ rule = "file"; path = "edges.csv"; }};',
        "projection file": f"""populations = {{ name = "A"; {size} }};
            projections = {{ from = "A"; to = "A"; rule = "file"; path = "edges.csv"; }};""",
        "projections": f'{size} {UNWIRED} projections = ({", ".join(links)});',
    }[source]
    job = f'steps = 5; network = {{ {network} }}; stimuli = {{ primitives = "all"; }};'
    in_blocks, cut = launch_job(job, 2), launch_job(job, 2, "graph")
    assert cut["digest"] == in_blocks["digest"]
    assert most(in_blocks, "bytes_sent") > 0
    assert most(cut, "bytes_sent") == 0
