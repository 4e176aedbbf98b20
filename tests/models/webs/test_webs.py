"""Wickelgren's webs. Sampled figures are held to an independent implementation's spread between nets."""

import itertools
import signal

import numpy as np
import pytest
from launch import (
    JOBS,
    assert_same_results,
    datasets,
    finish,
    hebbsim,
    report,
    run,
    settings,
    start,
    wait_until,
)

WEBS = JOBS / "webs"
NINE_WEBS = [[0, 2, 3, 7], [0, 4, 5, 7], [1, 2, 3, 6], [3, 4, 6, 7], [0, 1, 2, 5, 8], [1, 4, 5, 6, 8]]
CUT_TORUS = {"network__primitives": 17, "network__cells_per_primitive": 17}
CUT_RING = {"network__primitives": 10, "network__cells_per_primitive": 5}


def trials(job, folder, ranks=1, threads=1, **values):
    return run(
        WEBS / f"{job}.cfg", folder, *settings(**values), command="trials", ranks=ranks, threads=threads
    )


def assert_near(mean, nets, expected, deviation):
    assert abs(mean - expected) < 3.5 * deviation / np.sqrt(nets)


def test_the_nine_neuron_net_has_its_six_webs(tmp_path):
    found = trials("nine", tmp_path)
    assert sorted(found["members"]) == sorted(NINE_WEBS)
    assert found["webs"] == {"successes": 6, "distinct": 6, "estimate": 6}
    rows = datasets(tmp_path)
    assert list(rows["trials/minint"][:6]) == [2] * 6
    assert list(rows["trials/maxext"][:6]) == [1] * 6


def test_a_link_that_a_file_repeats_counts_once(tmp_path):
    (tmp_path / "twice.csv").write_text((WEBS / "nine.csv").read_text() + "0,2\n0,5\n")
    trials("nine", tmp_path / "out", network__wiring__path=f'"{tmp_path}/twice.csv"')
    assert list(datasets(tmp_path / "out")["trials/maxext"][:6]) == [1] * 6


def test_the_nine_neuron_net_completes_its_webs(tmp_path):
    nearly = [(web, part) for web in NINE_WEBS for part in itertools.combinations(web, len(web) - 1)]
    triples = [(web, part) for web in NINE_WEBS[4:] for part in itertools.combinations(web, 3)]
    starts = nearly + triples
    cases = ", ".join(f'{{ name = "{i}"; set = ["webs.cells={list(s[1])}"]; }}' for i, s in enumerate(starts))
    found = trials("nine-completion", tmp_path, trials__cases=f"({cases})")["cases"]
    completes = [case["members"] == [web] for case, (web, _) in zip(found, starts, strict=True)]
    assert completes[:26] == [True] * 26
    assert sum(completes[26:]) == 10


def test_a_replay_shows_the_start_that_dies(tmp_path):
    trials("nine-completion", tmp_path / "study", steps=12, record__spikes="true")
    hebbsim("replay", tmp_path / "study", "--trial", 1, "-o", tmp_path / "run")
    spikes = datasets(tmp_path / "run")
    times, cells = spikes["spikes/cells/timestamps"], spikes["spikes/cells/node_ids"]
    assert [list(cells[times == 10 * step]) for step in (0, 2, 3)] == [[0, 5, 8], [5], [5]]
    assert times.max() == 30


def test_the_greedy_search_shares_one_net_and_finds_only_true_webs(tmp_path):
    small = {"network__cells_per_primitive": 30, "network__wiring__connections": 5, "webs__cap": 15}
    greedy = trials("greedy", tmp_path / "greedy", **small)["webs"]
    every = trials("greedy", tmp_path / "every", webs__search="exhaustive", trials__count=5000, **small)[
        "webs"
    ]
    found, known = (
        set(rows["trials/fingerprint"][rows["trials/found"] > 0])
        for rows in (datasets(tmp_path / "greedy"), datasets(tmp_path / "every"))
    )
    assert found < known
    assert (greedy["distinct"], every["estimate"]) == (len(found), len(known))


def test_the_searches_take_the_binary_cell_too(tmp_path):
    job = tmp_path / "job.cfg"
    job.write_text(
        'cell = { model = "binary"; }; trials = { count = 1000; }; webs = { search = "greedy"; cap = 25; };\n'
        "network = { primitives = 1; cells_per_primitive = 50;"
        ' wiring = { rule = "symmetric"; connections = 7; }; };\n'
    )
    found = run(job, tmp_path / "binary", command="trials")["webs"]
    assert found == trials("greedy", tmp_path / "web")["webs"]
    assert found["successes"] > 800
    assert 50 < found["distinct"] <= found["estimate"] < 150


def test_greedy_figures(tmp_path):
    found = trials("greedy", tmp_path / "symmetric", trials__count=10000, trials__networks=10)
    assert_near(found["successes_per_net"], 10, 950, 35)
    assert_near(found["distinct_per_net"], 10, 99, 18)
    assert_near(found["estimate_per_net"], 10, 99, 18)
    assert 8 <= trials("ring", tmp_path / "ring")["distinct_per_net"] <= 13
    assert_near(trials("torus", tmp_path / "torus")["distinct_per_net"], 20, 32, 8)


def test_chunking_and_retrieval_figures(tmp_path):
    found = trials("retrieval", tmp_path, trials__count=3 * 1681, trials__networks=3)
    assert 0.882 <= found["success_share"] <= 0.996
    assert_near(found["distinct_per_net"], 3, 557, 127)
    assert_near(found["distance"], 3, 0.21, 0.02)
    assert 55 < found["size"] < 67
    assert sum(found["retrieved"].values()) == found["webs"]["distinct"]
    assert found["webs"]["successes"] + found["not_webs"] + found["died"] + found["timed_out"] == 3 * 1681


def test_retrieval_has_parameters_of_its_own(tmp_path):
    """A whole web that is held on from outside, with no lowered threshold, is retrieved exactly."""
    held = "{ apical_decay = 0; reduction = 0; noise = 0; thresholds = { value = 6.5; }; }"
    plain = trials("retrieval", tmp_path / "plain", trials__count=60, webs__cue=1)
    exact = trials("retrieval", tmp_path / "held", trials__count=60, webs__cue=1, webs__retrieval=held)
    assert exact["webs"] == plain["webs"]
    assert exact["distance"] == 0 < plain["distance"]


def test_the_cycle_recognises_what_it_has_chunked(tmp_path):
    found = trials("cycle", tmp_path / "new")
    assert found["wrongly_familiar"] == 0
    assert found["chunked"] >= found["recognised"] >= 180
    assert 0.08 < found["distance"] < 0.22
    same = trials("cycle", tmp_path / "same", webs__lines=40, trials__count=1)  # so all patterns are one
    assert (same["chunked"], same["wrongly_familiar"]) == (1, 19)


def test_the_analytic_estimate(tmp_path):
    """With one source each, two cells are a web if they point at each other and no other points at them."""
    first = trials("analytic", tmp_path)["cases"][0]
    assert (first["at_size"], first["at_threshold"]) == (2, 1)
    assert first["expected_most"] == pytest.approx(1225 / 49**2 * (47 / 49) ** 48)


@pytest.mark.parametrize(
    ("job", "values"),
    [
        ("greedy", {**CUT_RING, "trials__count": 6, "trials__networks": 2}),
        ("nine", {}),
        ("retrieval", {**CUT_TORUS, "trials__count": 3, "webs__window": 12}),
        ("cycle", {**CUT_TORUS, "trials__count": 1, "webs__patterns": 2}),
    ],
)
def test_three_ranks_that_share_a_net_give_the_same_results(tmp_path, job, values):
    trials(job, tmp_path / "one", **values)
    trials(job, tmp_path / "three", ranks=3, partition__share="network", partition__method="cyclic", **values)
    assert_same_results(tmp_path / "one", tmp_path / "three")


def test_a_stopped_study_resumes_on_other_ranks(tmp_path):
    values = {"trials__count": 3000, "trials__networks": 2, "checkpoint__every_steps": 300}
    folder = tmp_path / "stopped"
    arguments = ["trials", WEBS / "chunking.cfg", "-o", folder, *settings(**values)]
    process = start(*arguments)
    wait_until((folder / "checkpoint.h5").exists, process)
    process.send_signal(signal.SIGTERM)
    finish(process, status=75)
    assert 0 < report(folder)["trials"] < 3000
    hebbsim(*arguments, "--resume", ranks=3)
    trials("chunking", tmp_path / "whole", **values)
    assert_same_results(folder, tmp_path / "whole")


def test_a_run_of_web_cells_resumes_with_its_sums_and_noise(tmp_path):
    job, values = WEBS / "settle.cfg", settings(checkpoint__every_steps=100)
    whole = run(job, tmp_path / "whole", *values)
    run(job, tmp_path / "parts", *values, *settings(steps=3))
    hebbsim("resume", tmp_path / "parts", "--steps", 70, ranks=3)
    assert whole["spikes"] > 1000
    assert_same_results(tmp_path / "whole", tmp_path / "parts")


@pytest.mark.parametrize(
    ("job", "values", "message"),
    [
        ("greedy", {"network__cells_per_primitive": 51}, "no symmetric net of 51 cells has 7"),
        ("greedy", {"network__wiring__connections": 50}, "only 49 to choose from"),
        ("greedy", {"cell__model": "flif"}, "webs belongs to cell.model = "),
        ("greedy", {"cell__retention": 0.5}, 'belongs to cell.model = "flif"'),
        ("greedy", {"webs__cue": 0.5}, 'belongs to webs.search = "retrieval"'),
        ("greedy", {"webs__cap": 50}, "smaller than its net"),
        ("greedy", {"webs__start_size": 49}, "room for 48"),
        ("greedy", {"webs__start": "blocks"}, "needs a network.grid"),
        ("greedy", {"webs__search": "analytic"}, "holds only for"),
        ("greedy", {"network__wiring": '{ rule = "pairwise"; }'}, "stored wiring"),
        ("greedy", {"webs__search": "exhaustive", "network__primitives": 2}, "at most 53 cells"),
        ("flat-ring", {"network__wiring__connections": 9}, "only 8 to choose from"),
        ("nine-completion", {"webs__cells": "[0, 9]"}, "from 0 to 8"),
        ("chunking", {"cell__model": "binary"}, 'belongs to cell.model = "web"'),
        ("chunking", {"webs__window": 6}, "room for 36"),
        ("chunking", {"network__excitatory_share": 0.8}, "all have the weight 1"),
        ("chunking", {"cell__thresholds": "{ from = 3; value = 1; }"}, "rises from 0"),
        ("retrieval", {"webs__cue": 1.5}, "webs.cue is 1.5"),
        ("cycle", {"webs__pattern_size": 1001}, "1001 of 1000 lines"),
    ],
)
def test_bad_input_is_refused(job, values, message):
    assert message in hebbsim("check", WEBS / f"{job}.cfg", *settings(**values), status=2).stderr
