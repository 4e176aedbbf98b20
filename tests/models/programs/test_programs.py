"""Assembly programs. They are not random, so the figures of the independent check are matched exactly."""

import random

import h5py
import numpy as np
import pytest
from launch import JOBS, assert_same_results, check, datasets, hebbsim, refusal, report, run, settings

PROGRAMS = JOBS / "programs"


def play(tmp_path, name, *changes, **options):
    """The run's spikes, and the periods in which each assembly was active."""
    arguments = [part for change in changes for part in ("--set", change)]
    found = run(PROGRAMS / f"{name}.cfg", tmp_path / name, "--force", *arguments, **options)
    return found["spikes"], {entry["name"]: entry["active"] for entry in found["assemblies"]}


def starts(*pairs):
    return "stimuli=(" + ", ".join(f'{{ primitives = "{name}"; start = {at}; }}' for name, at in pairs) + ")"


def test_the_timer_hands_over_every_three_steps(tmp_path):
    spikes, active = play(tmp_path, "timer")
    assert spikes == 2196
    assert active == {f"T{i}": [[3 * i - 3, 3 * i]] for i in range(1, 18)} | {"T18": [[51, 95]]}
    assert "T18          51-95\n" in hebbsim("report", tmp_path / "timer" / "results.h5").stdout


def test_sequences(tmp_path):
    spikes, active = play(tmp_path, "sequence")
    assert (spikes, active["T1"], active["T18"]) == (16456, [[0, 44]], [[17, 62]])
    for weight in (-1, -40):
        strict = ["program.sequences[0].strict=true", f"program.suppression_weight={weight}"]
        spikes, active = play(tmp_path, "sequence", *strict)
        assert (spikes, active["T5"], active["T18"]) == (1516, [[4, 5]], [[17, 61]])


def test_selection_needs_both_preconditions_unless_the_leak_is_slow(tmp_path):
    active = play(tmp_path, "selection")[1]
    assert (active["B1"], active["B2"]) == ([[1, 45]], [])
    assert play(tmp_path, "selection", starts(("A1", 0)), "cell.leak_divisor=2.6")[1]["B1"]
    assert not play(tmp_path, "selection", starts(("A1", 0)), "cell.leak_divisor=2.7")[1]["B1"]


def test_loops_and_counters_compose(tmp_path):
    spikes, active = play(tmp_path, "loop")
    assert (spikes, [first for first, _ in active["A1"]], active["DONE"][0][0]) == (2636, [0, 7, 17], 25)
    spikes, active = play(tmp_path, "counter")
    assert spikes == 1488
    assert [active[f"V{i}"] for i in range(3)] == [[[0, 11], [42, 59]], [[12, 21], [33, 41]], [[22, 31]]]
    active = play(tmp_path, "counted-loop", "stimuli[0].primitives=V4")[1]
    assert (len(active["A1"]), active["DONE"][0][0]) == (4, 45)


def test_the_counter_follows_random_commands(tmp_path):
    commands = random.Random(1).choices(["PUSH", "POP"], k=200)
    timed = [(command, 10 + 6 * i) for i, command in enumerate(commands)]
    active = play(tmp_path, "counter", starts(("V0", 0), *timed), "steps=1220")[1]
    value = 0
    for command, at in timed:
        value = min(4, max(0, value + (1 if command == "PUSH" else -1)))
        assert [v for v in range(5) if any(a <= at + 5 <= b for a, b in active[f"V{v}"])] == [value]


def test_the_export_run_in_plain_doubles_gives_the_same_spikes(tmp_path):
    job = PROGRAMS / "loop.cfg"
    hebbsim("export", job, "-o", tmp_path / "net.h5")
    run(job, tmp_path / "run", "--set", "record.spikes=true")
    weights = np.zeros((120, 120))
    with h5py.File(tmp_path / "net.h5") as file:
        edges = file["edges/cells"]
        assert len(edges["source_node_id"]) == check(job)["synapses"]
        ends = edges["target_node_id"][:], edges["source_node_id"][:]
        np.add.at(weights, ends, edges["0/syn_weight"][:])
    activity, fatigue, fired, expected = np.zeros(120), np.zeros(120), np.zeros(120, bool), []
    for step in range(200):
        activity = np.where(fired, 0, activity / 4) + weights @ fired
        activity[0:20] += 8 * (step == 0)
        activity[40:60] += 8 * (step == 20)
        fired = activity - fatigue >= 4
        fatigue = np.where(fired, fatigue + 0.125, np.maximum(0, fatigue - 0.25))
        expected += [(10 * step, cell) for cell in np.flatnonzero(fired)]
    found = datasets(tmp_path / "run")
    assert (
        list(zip(found["spikes/cells/timestamps"], found["spikes/cells/node_ids"], strict=True)) == expected
    )


def test_ranks_threads_instruction_sets_and_a_resume_change_nothing(tmp_path):
    job, keep = PROGRAMS / "counted-loop.cfg", ["--set", "checkpoint.every_steps=1000"]
    whole = run(job, tmp_path / "whole", *keep, env={"HEBBSIM_ISA": "portable"})
    run(job, tmp_path / "ranks", *keep, "--set", "partition.method=cyclic", ranks=3, threads=2)
    run(job, tmp_path / "resumed", *keep, "--set", "steps=22")
    hebbsim("resume", tmp_path / "resumed", "--steps", 200, ranks=3)
    for other in ("ranks", "resumed"):
        assert_same_results(tmp_path / "whole", tmp_path / other)
        assert report(tmp_path / other)["assemblies"] == whole["assemblies"]


def test_a_long_list_is_cut_short_only_in_the_text(tmp_path):
    names = ["program.assemblies=T1..T500", "program.timers.stages=T1..T500"]
    assert play(tmp_path, "timer", *names, "steps=1600")[1]["T500"] == [[1497, 1541]]
    assert "460 more assemblies" in hebbsim("report", tmp_path / "timer").stdout


def test_no_assemblies_are_listed_without_activity(tmp_path):
    assert "assemblies" not in run(PROGRAMS / "timer.cfg", tmp_path / "run", "--set", "record.activity=false")


@pytest.mark.parametrize("name", ["timer", "selection", "loop", "counter", "counted-loop"])
def test_sound_programs_draw_no_warning(name):
    assert hebbsim("check", PROGRAMS / f"{name}.cfg").stderr == ""


BOTH_WAYS = 'program.suppressions=({ from = "B1"; to = "B2"; }, { from = "B2"; to = "B1"; })'
TRAPS = [
    ("timer", "program.active_share=1", "no margin"),
    ("timer", "network.weights.within.excitatory=0.25", "cannot keep each other firing"),
    ("timer", "program.timers.strength=0.6", '"T1" can never ignite "T2"'),
    ("selection", "cell.leak_divisor=2.6", '"B1" can ignite with one of its 2 preconditions silent'),
    ("selection", "stimuli[0].cells=[0, 11]", 'only part of "A1"'),
    ("selection", "program.selections[1].then=B1", "outcome of two selections"),
    ("selection", starts(("A1", 0), ("A2", 45)), '"A1" tires and dies after 45 steps'),
    ("selection", BOTH_WAYS, "flicker"),
    ("strict-selection", "steps=1", "only a priority"),
    ("printed-loop", "steps=1", "no separate passes"),
    ("loop", "program.loops.body=A1", "deadlock"),
    ("direct-counter", "steps=1", "one command moves several places"),
    ("counter", "stimuli[2].start=15", "commands on steps 10 and 15"),
    ("counter", 'cell.variants={ primitives = "V2"; threshold = 4; }', 'makes "V2" tire'),
]


@pytest.mark.parametrize(("name", "change", "warning"), TRAPS)
def test_check_warns_of_each_trap(name, change, warning):
    assert warning in hebbsim("check", PROGRAMS / f"{name}.cfg", "--set", change).stderr


def test_an_unknown_assembly_is_refused_with_its_line(write_job, tmp_path):
    job = write_job(
        'program = {\n assemblies = ["GO", "STOP"];\n sequences = { stages = ["GO", "STOPP"]; };\n};'
    )
    error = hebbsim("run", job, "-o", tmp_path / "run", status=2).stderr
    assert 'job.cfg:3: unknown assembly "STOPP"' in error
    assert 'did you mean "STOP"' in error
    assert not (tmp_path / "run").exists()


def test_trials_find_where_noise_breaks_a_selection_on_any_ranks(tmp_path):
    job = PROGRAMS / "noise.cfg"
    few = settings(trials__count=5, steps=30, trials__sweep__values="[0.0, 0.2]")
    cases = run(job, tmp_path / "one", *few, command="trials")["cases"]
    assert [(case["success"], case["extraneous"]) for case in cases] == [(5, 0), (5, 0), (5, 0), (0, 5)]
    assert cases[0]["ignition_step"] == 1
    run(job, tmp_path / "three", *few, *settings(partition__share="network"), command="trials", ranks=3)
    assert_same_results(tmp_path / "one", tmp_path / "three")
    short = run(job, tmp_path / "short", *few, *settings(steps=1), command="trials")["cases"]
    assert short[0]["missing"] == 5
    assert '"Z" does not exist' in hebbsim("check", job, "--set", "trials.cases[0].expect=Z", status=2).stderr


def test_too_many_assemblies_are_refused_quickly(write_job):
    job = write_job('program = { assemblies = "T1..T999999999"; };')
    assert "limit of 2,000,000 assemblies" in refusal("check", job)
