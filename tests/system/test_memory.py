"""`check` knows a run's peak for the shapes that users bring, and one that outgrows memory stops cleanly."""

import numpy as np
import pytest
from launch import assert_same_results, check, hebbsim, report, run, settings

WIRED = 'wiring = { rule = "pairwise"; within = 4; related = 4; };'
QUIET = "steps = 3; record = { activity = false; }; checkpoint = { };"


def network(primitives, more="", cells=10):
    return f"network = {{ primitives = {primitives}; cells_per_primitive = {cells}; {WIRED} {more} }};"


def listed(folder, rows, primitives, cells=10):
    (folder / "compounds.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return network(primitives, 'compounds = "compounds.csv";', cells)


def many_compounds(folder):
    rows = np.random.default_rng(1).permuted(np.tile(np.arange(30000), (30, 1)), axis=1).reshape(-1, 3)
    return QUIET + listed(folder, rows, 30000) + "stimuli = { primitives = 0; };"


def one_large_compound(folder):
    return QUIET + listed(folder, [range(30000), [0, 1, 30000]], 30001) + "stimuli = { primitives = 0; };"


def many_stimuli(_):
    each = (f"{{ primitives = {i % 9}; start = {i}; }}" for i in range(30000))
    return QUIET + network(9) + f"stimuli = ( {', '.join(each)} );"


def many_input_spikes(folder):
    (folder / "spikes.csv").write_text(
        "time,cell\n" + "".join(f"{i},{i % 90}\n" for i in range(2000000, 0, -1))
    )
    return QUIET + network(9) + 'stimuli = { spikes = "spikes.csv"; };'


def recorded_spikes(_):
    stimulus = 'stimuli = { primitives = "all"; probability = 1; }; cell = { fatigue_rate = 0; };'
    return "steps = 4; record = { spikes = true; };" + network(20000, cells=100) + stimulus


def cases(count, more="count = 1;"):
    each = ", ".join(f'{{ name = "case {i}"; stimulate = {i % 3}; }}' for i in range(count))
    return f"steps = 1; {network(3)} trials = {{ {more} cases = ( {each} ); }};"


def sweep(count):
    values = ", ".join(str(i / 10000) for i in range(count))
    return cases(1, f'count = 1; sweep = {{ key = "cell.threshold"; values = [{values}]; }};')


def peak(folder):
    return report(folder)["peak_bytes_per_rank"]


def assert_foreseen(estimate, folder):
    assert estimate["bytes_per_rank"] == pytest.approx(peak(folder), rel=0.25)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    "shape", [many_compounds, one_large_compound, many_stimuli, many_input_spikes, recorded_spikes]
)
def test_the_peak_of_a_run(shape, ranks, write_job, tmp_path):
    job = write_job(shape(tmp_path))
    run(job, tmp_path / "run", ranks=ranks)
    assert_foreseen(check(job, "--ranks", ranks), tmp_path / "run")


def test_listed_compounds_cost_a_resume_no_more_than_a_run(write_job, tmp_path):
    first = run(write_job(many_compounds(tmp_path)), tmp_path / "run")
    hebbsim("resume", tmp_path / "run", "--steps", 4, ranks=2)
    assert peak(tmp_path / "run") < 1.5 * first["peak_bytes_per_rank"]


@pytest.mark.parametrize(
    "text", [cases(2000), sweep(2000), cases(1, "count = 1000000;")], ids=["cases", "sweep", "trials"]
)
def test_the_peak_of_a_study(text, write_job, tmp_path):
    job = write_job(text)
    run(job, tmp_path / "study", command="trials")
    assert_foreseen(check(job), tmp_path / "study")


@pytest.mark.parametrize("shape", [cases, sweep])
def test_ten_times_the_cases_take_at_most_twice_the_memory(shape, write_job, tmp_path):
    few, many = (run(write_job(shape(n)), tmp_path / str(n), command="trials") for n in (60, 600))
    assert many["peak_bytes_per_rank"] <= 2 * few["peak_bytes_per_rank"]


def test_the_points_of_a_sweep_share_one_layout(write_job, tmp_path):
    trials = """trials = { count = 1; cases = { name = "a"; stimulate = 0; };
                           sweep = { key = "seed"; from = 1; to = %d; step = 1; }; };"""
    text = many_compounds(tmp_path)
    few, many = (run(write_job(text + trials % n), tmp_path / str(n), command="trials") for n in (1, 30))
    assert many["peak_bytes_per_rank"] <= 1.2 * few["peak_bytes_per_rank"]


def test_a_sweep_may_vary_a_key_of_one_case(write_job, tmp_path):
    more = 'count = 1; sweep = { key = "trials.cases[1].name"; values = ["x", "y"]; };'
    found = run(write_job(cases(2, more)), tmp_path / "study", command="trials")
    assert [each["name"] for each in found["cases"]] == ["case 0", "x", "case 0", "y"]


def test_a_study_too_large_for_memory_is_refused(write_job, tmp_path):
    job, little = write_job(sweep(9000)), {"SLURM_MEM_PER_NODE": "100"}
    assert (
        "too large for memory"
        in hebbsim("trials", job, "-o", tmp_path / "study", env=little, status=2).stderr
    )


LEARNS = """
steps = 2; learning = { }; stimuli = { primitives = "all"; };
network = { primitives = 2001; layout = "chain"; wiring = { rule = "pairwise"; }; };
"""


def test_learned_weights_count_in_a_resume_and_in_start_from(write_job, tmp_path):
    trained, little = tmp_path / "trained", {"SLURM_MEM_PER_NODE": "80"}
    run(write_job(LEARNS), trained)
    job = write_job('steps = 2; start_from = "trained"; stimuli = { primitives = "all"; };', "test.cfg")
    run(job, tmp_path / "test")
    assert_foreseen(check(job), tmp_path / "test")
    for command in (["run", job, "-o", tmp_path / "refused"], ["resume", trained, "--steps", 3]):
        assert "too large for memory" in hebbsim(*command, env=little, status=2).stderr
    estimate = check(trained, "--ranks", 2)
    hebbsim("resume", trained, "--steps", 3, ranks=2)
    assert_foreseen(estimate, trained)


def hub(folder, rule):
    rows = ([0, 2 * i + 1, 2 * i + 2] for i in range(30000))
    text = listed(folder, rows, 60001, cells=100)
    return (
        text
        + f'steps = 2; learning = {{ rule = "{rule}"; }}; stimuli = {{ primitives = 0; probability = 1; }};'
    )


@pytest.mark.parametrize("rule", ["post-not-pre", "pre-not-post"])
def test_a_hub_that_outgrows_memory_stops_with_a_checkpoint(rule, write_job, tmp_path):
    job, folder = write_job(hub(tmp_path, rule)), tmp_path / "run"
    little = {"env": {"SLURM_MEM_PER_NODE": "180"}, "status": 75}
    assert "outgrow memory" in hebbsim("run", job, "-o", folder, **little).stderr
    assert "outgrow memory" in hebbsim("resume", folder, **little).stderr
    assert peak(folder) < 180 << 20
    hebbsim("resume", folder)
    run(job, tmp_path / "straight")
    assert_same_results(folder, tmp_path / "straight")


# On each step some 200,000 generated synapses learn, and are kept as corrections.
CORRECTED = """
steps = 12; cell = { model = "k-winners"; k = 1000; }; learning = { rule = "multiplicative"; beta = 0.1; };
network = {
  populations = ( { name = "from"; cells = 20000; }, { name = "to"; cells = 20000; } );
  projections = { from = "from"; to = "to"; rule = "pairwise"; probability = 0.2; weight = 1;
                  learning = "multiplicative"; };
};
stimuli = { primitives = "from"; probability = 0.05; steps = 12; };
"""


def test_corrections_that_outgrow_memory_stop_with_a_checkpoint(write_job, tmp_path):
    job, folder = write_job(CORRECTED), tmp_path / "run"
    stopped = hebbsim("run", job, "-o", folder, env={"SLURM_MEM_PER_NODE": "80"}, status=75)
    assert "outgrow memory" in stopped.stderr
    assert 1 < report(folder)["steps"] < 12
    assert peak(folder) < 80 << 20
    hebbsim("resume", folder)
    run(job, tmp_path / "straight")
    assert_same_results(folder, tmp_path / "straight")


def test_a_trial_that_outgrows_memory_stops_the_study(write_job, tmp_path):
    job = write_job(
        LEARNS + 'trials = { count = 2; end_early = false; cases = { name = "all"; stimulate = "all"; }; };'
    )
    stopped = hebbsim("trials", job, "-o", tmp_path / "study", env={"SLURM_MEM_PER_NODE": "80"}, status=75)
    assert "outgrow memory" in stopped.stderr
    hebbsim("resume", tmp_path / "study")
    run(job, tmp_path / "straight", command="trials")
    assert_same_results(tmp_path / "study", tmp_path / "straight")


def test_large_compounds_relate_what_their_pairs_do(write_job, tmp_path):
    random = np.random.default_rng(2)
    rows = [random.choice(90, size, replace=False) for size in (17, 30, 30, 45, 3, 3, 16, 2)]
    pairs = [(p, q) for row in rows for p in row for q in row if p < q]
    found = []
    for name, compounds in (("large", rows), ("pairs", pairs)):
        job = write_job(
            listed(tmp_path, compounds, 100) + 'stimuli = { primitives = "0-40"; }; learning = { };'
        )
        found.append(
            (check(job)["synapses"], run(job, tmp_path / name, *settings(steps=12), ranks=2)["digest"])
        )
    assert found[0] == found[1]


def test_the_peak_of_a_hub_whose_weights_all_learn(write_job, tmp_path):
    job, everything = write_job(hub(tmp_path, "post-not-pre")), settings(**{"stimuli.primitives": "all"})
    estimate = check(job, *everything)
    run(job, tmp_path / "run", *everything)
    most = estimate["bytes_per_rank"] + estimate["learned_bytes"]
    assert most == pytest.approx(peak(tmp_path / "run"), rel=0.25)
