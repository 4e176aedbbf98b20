"""The compensatory rule, the reach of wiring and the forcing stimulus."""

from pathlib import Path

import numpy as np
import pytest
from launch import assert_same_datasets, assert_same_results, check, hebbsim, run, settings
from reference import read_edges, read_spikes

RULES = ["compensatory", "post-compensatory"]
PAIRWISE = 'rule = "pairwise"; within = 12; related = 6; unrelated = 4; reach = 3;'
FIXED = 'rule = "fixed"; connections = 40;'
STEPS, PRIMITIVES, RATE, AIMS = 24, 11, 0.02, (2.5, 1.5)
CPU = Path("/proc/cpuinfo").read_text().split()
INSTRUCTION_SETS = [
    "portable",
    *(isa for isa, flag in [("avx2", "avx2"), ("avx512", "avx512bw")] if flag in CPU),
]


def job_text(rule, wiring, cells=70, more=""):
    weights = "{ excitatory = [0.0, 0.12]; inhibitory = [-0.1, 0.0]; }"
    return f"""steps = {STEPS};
        cell = {{ threshold = 0.9; }};
        network = {{ primitives = {PRIMITIVES}; cells_per_primitive = {cells}; layout = "chain"; {more}
                    wiring = {{ {wiring} }};
                    weights = {{ within = {weights}; related = {weights}; unrelated = {weights}; }}; }};
        learning = {{ rule = "{rule}"; rate = {RATE}; total = {AIMS[0]}; inhibitory_total = {AIMS[1]}; }};
        stimuli = ( {{ primitives = [0, 1, 6]; steps = 20; }} );
        spontaneous = {{ probability = 0.002; }};
        record = {{ spikes = true; }};"""


def export(source, path, *options, **launch):
    hebbsim("export", source, "-o", path, *options, **launch)
    return read_edges(path)


def learn_plainly(edges, spikes, rule, learns):
    """The rule as the manual gives it, in doubles, from the spikes of a run."""
    source, target, weight = edges
    inhibitory, size = np.signbit(weight), np.abs(weight)
    owner = 2 * (source if rule == "compensatory" else target) + inhibitory
    for step in range(STEPS):
        fired = spikes[spikes[:, 0] == step, 1]
        gain = 10 ** (np.where(inhibitory, AIMS[1], AIMS[0]) - np.bincount(owner, size * learns)[owner])
        rise, fall = np.minimum(1, (1 - size) * gain), np.minimum(1, size / gain)
        moved = size + RATE * np.where(np.isin(target, fired) != inhibitory, rise, -fall)
        size = np.where(np.isin(source, fired) & learns, np.clip(moved, 0, 1).round(6), size)
    return np.where(inhibitory, -size, size)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("wiring", "cells"), [(PAIRWISE, 300), (FIXED, 70)])
@pytest.mark.parametrize("only_within", [False, True])
def test_the_weights_are_those_of_the_plain_rule(write_job, tmp_path, rule, wiring, cells, only_within):
    job = write_job(job_text(rule, wiring, cells))
    before = export(job, tmp_path / "before.h5")
    run(job, tmp_path / "run", *(settings(learning__classes='["within"]') if only_within else []))
    learns = (before[0] // cells == before[1] // cells) | (not only_within)
    wanted = learn_plainly(before, read_spikes(tmp_path / "run"), rule, learns)
    assert (np.abs(wanted - before[2]) > 0.01).sum() > 500
    np.testing.assert_allclose(export(tmp_path / "run", tmp_path / "after.h5")[2], wanted, rtol=0, atol=1e-5)


@pytest.mark.parametrize("rule", RULES)
def test_a_size_beyond_one_comes_back_to_it(write_job, tmp_path, rule):
    job = write_job(f"""steps = 1; stimuli = ( {{ primitives = 0; probability = 1; }} );
        learning = {{ rule = "{rule}"; rate = 0.1; total = 0; }};
        network = {{ primitives = 2; cells_per_primitive = 3; wiring = {{ connections = 0; }};
                    projections = ( {{ from = "all"; to = 1; weight = 50; learning = "{rule}"; }} ); }};""")
    run(job, tmp_path / "run")
    source, _, weight = export(tmp_path / "run", tmp_path / "edges.h5")
    np.testing.assert_allclose(weight, np.where(source < 3, 0.9, 50), rtol=1e-6)


@pytest.mark.parametrize(("rule", "wiring"), [(RULES[0], PAIRWISE), (RULES[0], FIXED), (RULES[1], PAIRWISE)])
def test_one_answer_on_any_launch_and_across_a_resume(write_job, tmp_path, rule, wiring):
    projections = (
        f'{{ from = [0, 6]; to = [4, 9]; rule = "fixed"; connections = 9; weight = 0.05; '
        f'learning = "{each}"; }}'
        for each in RULES
    )
    job = write_job(job_text(rule, wiring, more=f"projections = ( {', '.join(projections)} );"))
    run(job, tmp_path / "one")
    export(tmp_path / "one", tmp_path / "one.h5")
    for number, (ranks, threads, method) in enumerate([(1, 3, "block"), (2, 2, "block"), (5, 1, "cyclic")]):
        folder, isa = tmp_path / method / str(ranks), INSTRUCTION_SETS[number % len(INSTRUCTION_SETS)]
        options = settings(partition__method=method, steps=13)
        run(job, folder, *options, ranks=ranks, threads=threads, env={"HEBBSIM_ISA": isa})
        hebbsim("resume", folder, *settings(steps=STEPS), ranks=number + 1)
        assert_same_results(tmp_path / "one", folder)
        export(folder, folder / "edges.h5")
        assert_same_datasets(tmp_path / "one.h5", folder / "edges.h5")


def test_a_reach_keeps_just_the_synapses_within_it(write_job, tmp_path):
    job = write_job(job_text(RULES[0], PAIRWISE))
    whole = np.array(export(job, tmp_path / "whole.h5", *settings(network__wiring__reach=PRIMITIVES)))
    apart = np.abs(whole[0] // 70 - whole[1] // 70)
    for reach in (1, 3):  # the first cuts relatives off too
        near = np.minimum(apart, PRIMITIVES - apart) <= reach
        option = settings(network__wiring__reach=reach)
        np.testing.assert_array_equal(export(job, tmp_path / f"{reach}.h5", *option), whole[:, near])


@pytest.mark.parametrize("stimulated", ["[0, 1, 6]", '"all"'])
def test_a_reach_delivers_what_its_stored_synapses_would(write_job, tmp_path, stimulated):
    job = write_job(job_text(RULES[0], PAIRWISE).replace("[0, 1, 6]", stimulated))
    export(job, tmp_path / "edges.h5")
    stored = settings(network__wiring=f'{{ rule = "file"; path = "{tmp_path / "edges.h5"}"; }}')
    assert run(job, tmp_path / "generated")["digest"] == run(job, tmp_path / "stored", *stored)["digest"]


def test_synapses_grow_linearly_within_a_reach(write_job):
    job = write_job(job_text(RULES[0], PAIRWISE))
    small, large = (check(job, *settings(network__primitives=count))["synapses"] for count in (1001, 10001))
    assert large == pytest.approx(10 * small, rel=0.01)


def test_a_forcing_stimulus_overcomes_fatigue_and_other_stimuli(write_job, tmp_path):
    job = write_job("""steps = 10; network = { primitives = 1; wiring = { connections = 0; }; };
        stimuli = ( { primitives = 0; probability = 1; }, { primitives = 0; probability = 1; force = true; },
                    { primitives = 0; probability = 1; } );""")
    assert run(job, tmp_path / "forced")["spikes"] == 1500
    assert run(job, tmp_path / "free", "--set", "stimuli[1].force=false")["spikes"] < 750


def test_the_rule_needs_its_total(write_job):
    job = write_job(job_text(RULES[0], FIXED).replace(f" total = {AIMS[0]};", ""))
    assert "learning.total" in hebbsim("check", job, status=2).stderr
