"""The rate loop: its equations against NumPy, its published behaviour, and spike timing."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from launch import JOBS, assert_same_results, check, datasets, hebbsim, run, settings

CRITICAL = JOBS / "loop" / "critical-threshold.cfg"
TIMING = JOBS / "loop" / "spike-timing.cfg"

# Every option at once, on primitives of two tiles of which the second is padded.
EVERYTHING = """
steps = 60;
cell = { model = "rate"; arousal = { limit = 0.3; level = 0.25; };
         scaling = { rate = 0.02; steps = 20; target = 0.1; };
         homeostasis = { rate = 0.01; steps = 4; target = 0.2; }; };
network = { primitives = 3; cells_per_primitive = 270; wiring = { rule = "loop"; }; };
stimuli = ( { primitives = 0; share = 0.5; start = 2; steps = 5; strength = 0.3; },
            { primitives = 0; cells = [100, 199]; probability = 1; start = 4; steps = 2; strength = 0.1; } );
record = { spikes = true; state = { primitives = "all"; }; };
checkpoint = { every_steps = 1000; };
"""


def state(folder, field):
    return datasets(folder)[f"report/{field}/data"].astype(float).round(6)


def edges(job, path, *arguments):
    hebbsim("export", job, "-o", path, *arguments)
    found = datasets(path)
    return [found[f"edges/cells/{name}"] for name in ("source_node_id", "target_node_id", "0/syn_weight")]


def trials(job, folder, *arguments, **options):
    return run(job, folder, *arguments, command="trials", **options)["cases"]


def test_each_step_follows_the_equations(write_job, tmp_path):
    job, out = write_job(EVERYTHING), tmp_path / "out"
    run(job, out, *settings(cell__noise=0))
    source, target, weight = edges(job, tmp_path / "edges.h5")
    activity, gain = state(out, "activity"), state(out, "gain")
    excite, inhibit = state(out, "excitatory_threshold"), state(out, "inhibitory_threshold")
    slow, fast = state(out, "scaling_average"), state(out, "homeostasis_average")
    cell = np.arange(810)
    controlled = 0
    for t in range(1, 60):
        sent = activity[t - 1]
        if sent.mean() > 0.3:
            controlled += 1
            sent = np.clip(sent - (sent.mean() - 0.25), 0, 1)
        threshold = np.where(weight >= 0, excite[t - 1][source], inhibit[t - 1][source])
        drive = np.bincount(target.astype(int), weight * sent[source] * (sent[source] >= threshold), 810)
        drive = np.where(drive > 0, gain[t - 1] * drive, drive)
        drive += 0.3 * (cell < 135) * (2 <= t < 7) + 0.1 * (cell // 100 == 1) * (4 <= t < 6)
        for found, wanted in [
            (activity, np.clip(0.45 * sent + drive, 0, 1)),
            (slow, slow[t - 1] + (activity[t] - slow[t - 1]) / 20),
            (gain, gain[t - 1] * (1 + 0.02 * (0.1 - slow[t]))),
            (fast, fast[t - 1] + (activity[t] - fast[t - 1]) / 4),
            (excite, excite[t - 1] + 0.01 * (fast[t] - 0.2)),
        ]:
            np.testing.assert_allclose(found[t], wanted, rtol=0, atol=1e-5, err_msg=f"step {t}")
    assert 5 < controlled < 55


def test_noise_and_thresholds_have_their_distributions(write_job, tmp_path):
    job = write_job("""
        steps = 200;
        cell = { model = "rate"; decay = 1; };
        network = { primitives = 2; cells_per_primitive = 512; wiring = { connections = 0; }; };
        stimuli = ( { primitives = "all"; share = 1; steps = 200; strength = 0.5; } );
        record = { state = { primitives = "all"; }; };""")
    run(job, tmp_path / "out")
    noise = (state(tmp_path / "out", "activity") - 0.5) / 0.05
    assert (noise.mean(), noise.std()) == pytest.approx((0, 1), abs=0.01)
    for axis, shift in [(0, 1), (1, 1), (1, 256), (1, 512)]:
        assert abs((noise * np.roll(noise, shift, axis)).mean()) < 0.012
    excite, inhibit = (
        state(tmp_path / "out", f"{kind}_threshold")[0] for kind in ("excitatory", "inhibitory")
    )
    assert (excite.mean(), excite.std()) == pytest.approx((0.4, 0.15), abs=0.02)
    assert (inhibit.mean(), inhibit.std()) == pytest.approx((0.6, 0.375), abs=0.04)
    assert abs(np.corrcoef(excite, inhibit)[0, 1]) < 0.12


def test_assemblies_excite_the_next_and_inhibit_the_one_before(tmp_path):
    larger = settings(
        network__primitives=8, network__wiring__assemblies=4, network__wiring__inhibitory__links_sd=0
    )
    source, target, weight = edges(CRITICAL, tmp_path / "edges.h5", *larger)
    ahead = (target.astype(int) // 480 - source.astype(int) // 480) % 4
    assert not np.any(source == target)
    assert len(set(zip(source, target, strict=True))) == len(source)
    assert len(source) == pytest.approx(check(CRITICAL, *larger)["synapses"], rel=0.015)
    assert np.all(np.bincount(source[ahead == 0].astype(int)) == 8)
    assert np.bincount(ahead) / 1920 == pytest.approx([8, 1, 0, 3.82], abs=0.15)
    assert (weight[ahead == 0].mean(), weight[ahead == 0].std()) == pytest.approx((0.15, 0.06), abs=0.002)
    assert weight[ahead == 1].mean() == pytest.approx(0.11, abs=0.004)
    assert weight[ahead == 3].mean() == pytest.approx(-0.506, abs=0.015)


def test_a_run_is_the_same_on_any_ranks_and_instruction_set_and_across_a_resume(write_job, tmp_path):
    job, whole = write_job(EVERYTHING), tmp_path / "whole"
    run(job, whole)
    run(job, tmp_path / "ranks", ranks=3, threads=2)
    assert_same_results(whole, tmp_path / "ranks")
    for isa in ["portable"] + ["avx2"] * (" avx2 " in Path("/proc/cpuinfo").read_text()):
        run(job, tmp_path / isa, env={"HEBBSIM_ISA": isa})
        assert_same_results(whole, tmp_path / isa)


@pytest.mark.parametrize("record", ["{spikes=true;}", '{state={primitives="all";};}'])
def test_a_resume_on_other_ranks_changes_nothing(write_job, tmp_path, record):
    """Recording the state finishes each step, so the two checkpoints are taken in different phases."""
    job = write_job(EVERYTHING)
    run(job, tmp_path / "whole", *settings(record=record))
    run(job, tmp_path / "parts", *settings(record=record, steps=25))
    hebbsim("resume", tmp_path / "parts", "--steps", 60, ranks=3)
    assert_same_results(tmp_path / "whole", tmp_path / "parts")


def test_the_critical_threshold_lies_between_the_two_stimuli(tmp_path):
    growth, extinction = trials(CRITICAL, tmp_path)
    assert (growth["name"], growth["trials"]) == ("growth", 200)
    assert (extinction["name"], extinction["trials"]) == ("extinction", 200)
    assert growth["success"] >= 190
    assert extinction["success"] >= 180
    assert 22 <= growth["period"] <= 25
    assert growth["missing"] == growth["extinct"]
    assert extinction["extraneous"] == 200 - extinction["extinct"]
    assert growth["ignited_early"] == 0
    assert datasets(tmp_path)["trials/before_stimulus"].mean() == pytest.approx(0.026, abs=0.001)


@pytest.mark.parametrize("job", [CRITICAL, TIMING])
def test_trials_are_the_same_however_they_are_shared(tmp_path, job):
    few = settings(trials__count=2, steps=250, network__primitives=3)
    trials(job, tmp_path / "one", *few)
    trials(job, tmp_path / "three", *few, *settings(partition__share="network"), ranks=3)
    assert_same_results(tmp_path / "one", tmp_path / "three")


def test_a_search_finds_the_working_decay(tmp_path):
    evolve = (
        '{population=10; generations=1; trials=3; genes=({key="cell.decay"; from=0.3; to=0.8; step=0.25;});}'
    )
    found = run(
        CRITICAL,
        tmp_path,
        *settings(evolve=evolve, trials__count=10, stimuli__0__strength=0.3),
        command="evolve",
    )
    assert found["winner"] == {"cell.decay": 0.55}
    assert 2.7 < found["searches"][0]["fitness"] < 3.01
    scores = datasets(tmp_path)
    assert scores["evolve/fitness"][scores["evolve/genes/cell.decay"] != 0.55].max() < 2.5


def test_a_stimulus_s_share_follows_the_size_of_the_primitive(tmp_path):
    size = settings(network__cells_per_primitive=100, cell__noise=0, steps=51, record__state__primitives=0)
    run(CRITICAL, tmp_path, *size)
    assert list(state(tmp_path, "activity")[-1]) == [0.25] * 25 + [0] * 75


def test_timing_is_compared_with_chance(tmp_path):
    same, noisy, _, other = trials(TIMING, tmp_path / "ignited", *settings(trials__count=30))
    assert same["overlap"] == same["repeatability"] == 1
    assert same["chance"] == pytest.approx(1 / 3, abs=0.01)
    assert 1 > noisy["repeatability"] > 0.5 > other["repeatability"]
    unwired = settings(trials__count=5, network__wiring__within=0)
    silent, _, independent, _ = trials(TIMING, tmp_path / "unwired", *unwired)
    assert silent["silent"] == 5
    assert independent["repeatability"] == pytest.approx(0, abs=0.012)


@pytest.mark.parametrize(
    ("job", "setting", "message"),
    [
        (CRITICAL, "cell.retention=0.5", 'belongs to cell.model = "flif"'),
        (CRITICAL, "trials.timing.start=5", 'belongs to cell.model = "flif"'),
        (TIMING, "cell.excitatory_threshold.mean=0.5", 'belongs to cell.model = "rate"'),
        (CRITICAL, "steps=249", "raise steps to 250"),
        (CRITICAL, "steps=100000000", "limit for a trial"),
        (CRITICAL, "trials.cases=()", "has no cases"),
        (CRITICAL, 'trials.cases=({name="a";})', "expect is required"),
        (CRITICAL, "stimuli=({start=50;})", "reaches no cell"),
        (TIMING, "trials.timing.start=299", "fewer than 2 steps"),
        (TIMING, "steps=100000000", "which is the limit"),
        (TIMING, 'trials.cases=({name="a"; stimulate=0;})', "remove this case's"),
    ],
)
def test_bad_input_is_refused(job, setting, message):
    assert message in hebbsim("check", job, "--set", setting, status=2).stderr


GRADED = """steps = 3; cell = { model = "rate"; noise = 0; excitatory_threshold = { sd = 0; }; };
network = { primitives = 2; cells_per_primitive = 4700; wiring = { connections = 0; };
            projections = { from = 0; from_cells = [1, %d]; to = 1; to_cells = [7, 7]; weight = 2000; }; };
stimuli = { primitives = 0; steps = 1; probability = 1; strength = 1; };
record = { state = { primitives = 1; cells = [7, 7]; }; };
"""


def test_graded_input_cannot_overflow(write_job, tmp_path):
    run(write_job(GRADED % 4500), tmp_path / "most")
    with h5py.File(tmp_path / "most" / "results.h5") as file:
        assert file["report/activity/data"][...].max() == 1
    message = "job.cfg:2: the sizes of the weights into cell 4707 add up to 9398000"
    job = write_job(GRADED % 4699)
    assert message in hebbsim("run", job, "-o", tmp_path / "run", ranks=2, status=2).stderr
    assert not (tmp_path / "run").exists()
