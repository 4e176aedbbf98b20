"""The logic of tools/benchmark. Nothing here depends on how long anything takes."""

import json
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest
from benchmark_tool import benchmark
from launch import QUIET_MPI, ROOT

sys.path.insert(0, str(ROOT / "tools"))
from bench import __main__ as command
from bench import cable, cores, isa, page, placement, projection, race, reading, rivals
from bench.figures import Figures, spread
from bench.harness import BENCHMARK, Bench, ask, capture
from bench.model import Compute, Fabric, Split, communication_seconds, efficiency, step_seconds
from bench.networks import NETWORKS
from bench.race import OVER, OVERALL, Heat
from bench.tables import others, races, targets
from bench.workloads import Turn, chain_run, job_run

TURN = Turn(0.3, 96, cell_steps=1, seconds=1, seconds_to_start=1, peak_bytes=1)
COMPUTE = Compute(synapses=[100, 300], seconds=[2, 4])


@pytest.fixture(autouse=True)
def quiet_mpi(monkeypatch):
    for name, value in QUIET_MPI.items():
        monkeypatch.setenv(name, value)


def test_compute_is_that_of_the_busiest_rank():
    assert COMPUTE.of(Split(0, ranks=4, synapses=640, balance=1.25, traffic_bytes_per_step=0)) == 3
    assert COMPUTE.of(Split(0, ranks=1, synapses=3000, balance=1, traffic_bytes_per_step=0)) == 40
    assert COMPUTE.through(Split(0, 1, 200, 1, 0), seconds=30).seconds == [20, 40]


def test_each_term_of_communication():
    eight = Split(0, ranks=8, synapses=800, balance=1, traffic_bytes_per_step=7 * 200)
    assert communication_seconds(Fabric(1, 1e99), eight) == 3 + 2
    assert communication_seconds(Fabric(0, 1), eight) == 3 * 96 + 2 * 100
    assert communication_seconds(Fabric(1, 1e99), replace(eight, ranks=4)) == 2 + 2 * 3
    assert communication_seconds(Fabric(), replace(eight, ranks=1)) == 0
    assert step_seconds(COMPUTE, Fabric(1, 1e99), eight) == 2 + 5
    assert efficiency(COMPUTE, Fabric(1, 1e99), eight) == 2 / 7


def test_the_fit_recovers_the_overhead_and_the_unevenness():
    true = Fabric(0.01, 1e99, overhead=0.5, unevenness=0.25)
    small, large = Split(0, 2, 200, 1, 0), Split(0, 2, 60_000, 1, 0)
    assert [step_seconds(COMPUTE, true, each) for each in (small, large)] == pytest.approx([3.03, 500.53])
    found = projection.fit(Fabric(0.01, 1e99), COMPUTE, (small, 3.03), (large, 500.53))
    assert (found.overhead, found.unevenness) == pytest.approx((0.5, 0.25))


def test_the_real_partition_gives_each_cut_the_same_traffic():
    """The model depends on it. A cut is crossed by the spikes of two or three primitives."""
    few, many = projection.split(1001, 2), projection.split(100_001, 1024)
    assert 2 / 3 <= many.traffic_bytes_per_step / 1023 / few.traffic_bytes_per_step <= 3 / 2


def test_rivals_take_turns_and_ratios_are_paired(tmp_path):
    bench, clock = Bench(tmp_path, turns=3, part="part"), iter(range(1, 7))
    bench.ratio("a over b", lambda: next(clock), lambda: next(clock))
    assert bench.figures.series("part", "a over b") == pytest.approx([1 / 2, 4 / 3, 5 / 6], rel=1e-4)
    assert spread([1.234e9, 999.9, 0.05]) == "1,000 (0.0500 to 1.23e9)"


def test_the_row_loop_agrees_and_another_model_is_refused(tmp_path):
    bench = Bench(tmp_path, turns=1, part="part")
    rows = {"Row loop": rivals.row_loop(bench, 51, 30)}
    found = race.race(bench, Heat(chain_run(bench, 51, "steps=30"), rows))
    assert found["Row loop"][0].firing_rate == pytest.approx(1 / 3, rel=0.01)
    slower = chain_run(bench, 51, "steps=30", "cell.recovery_rate=0.2")
    with pytest.raises(SystemExit, match="Row loop does not run the same model: its firing rate is 0.33"):
        race.race(bench, Heat(slower, rows))


def test_each_peer_is_compared_within_its_own_heat(tmp_path):
    bench = Bench(tmp_path, turns=1, part="part")
    settles = replace(TURN, cell_steps=0.5, seconds=3, other_seconds=4)
    race.race(
        bench,
        Heat(lambda: TURN, {"A": lambda: settles}),
        Heat(lambda: replace(TURN, seconds=4), {"B": lambda: replace(TURN, seconds=2)}, "slower"),
    )
    leads = [bench.figures.series("part", f"{peer}: {lead}") for peer in "AB" for lead in (OVER, OVERALL)]
    assert leads == [[6], [4], [0.5], [0.6]]


def test_both_sides_are_held_to_the_same_instructions(tmp_path, monkeypatch):
    bench = Bench(tmp_path, turns=1)
    job_run(bench, BENCHMARK, "network.primitives=3", "steps=2", instructions="portable")()
    assert ask("report", bench.run_folder)["build"].endswith("portable")
    monkeypatch.setattr(isa, "best", lambda: isa.AVX512)
    monkeypatch.delenv("HEBBSIM_ISA", raising=False)
    assert isa.compiler_flags(isa.chosen()) == ["-march=native"]
    assert race.in_avx2(str.upper, str.lower) == [Heat("AVX2", {"Brian2, AVX2": "avx2"}, "hebbsim, AVX2")]
    monkeypatch.setenv("HEBBSIM_ISA", "AVX2")
    assert isa.compiler_flags(isa.chosen()) == ["-march=x86-64-v3", "-mtune=native"]
    assert race.in_avx2(str.upper, str.lower) == []


def test_the_two_hosts_have_a_rank_each(tmp_path):
    with cable.two_hosts(tmp_path) as across:
        assert sorted(capture(*across, "hostname").split()) == ["one", "two"]


def test_every_input_of_the_reading_part_is_valid(tmp_path):
    bench = Bench(tmp_path, turns=1, shrink=10_000, part="reading")
    reading.reading(bench)
    assert "not measured" not in others.reading(bench.figures)


@pytest.mark.parametrize("name", ["learning", "sparse-200k", "vogels", "calculus"])
def test_two_halves_do_the_work_of_the_whole(tmp_path, name):
    bench, network = Bench(tmp_path, turns=1, shrink=20), NETWORKS[name]
    whole, half = (bench.run(network.job, *network.settings(bench, n), "steps=150") for n in (1, 2))
    assert cores.work_of_halves(half, whole) == pytest.approx(1, abs=0.05)


def test_halves_with_the_same_probability_are_refused():
    whole = {"cells": 100, "spikes": 10, "counters": [{"events": 600}, {"events": 400}]}
    with pytest.raises(SystemExit, match="they have 50% of its events"):
        cores.work_of_halves({"cells": 50, "spikes": 5, "counters": [{"events": 250}]}, whole)


def test_each_rank_is_bound_to_its_own_core():
    script = "echo $OMPI_COMM_WORLD_RANK $(grep Cpus_allowed_list /proc/self/status)"
    lines = sorted(capture(*placement.two_ranks(), "sh", "-c", script).splitlines())
    assert [int(line.split()[-1]) for line in lines] == list(placement.two_cores())


def test_a_peer_that_does_other_work_is_refused():
    with pytest.raises(SystemExit, match="its synapses per cell is 94, and hebbsim's 96"):
        race.check_agreement("Peer", replace(TURN, synapses_per_cell=94), TURN, rate_tolerance=0.5)
    with pytest.raises(SystemExit, match="its support is 700, and hebbsim's 1000"):
        race.check_agreement("Peer", replace(TURN, support=700), replace(TURN, support=1000))


def test_a_target_is_judged_by_its_median():
    found = {"two ranks: over one core": [1, 1.85, 1.9], "two threads: over one core": [1.7, 1.7, 3]}
    text = targets.targets(Figures({"cores/generated": found, "scaling": {"cost of recording, %": [11]}}))
    assert "two ranks over one core | 1.85 (1.00 to 1.90) | at least 1.8 | yes |" in text
    assert "two threads over one core | 1.70 (1.70 to 3.00) | at least 1.8 | **no** |" in text
    assert "| 11.0 | at most 10 | **no** |" in text


def test_a_target_of_many_cases_names_the_worst_and_needs_them_all():
    figures = Figures({part: {f"Brian2: {OVERALL}": [3]} for part in races.RACES})
    figures.parts["spiking/coba"][f"NEST: {OVERALL}"] = [0.9]
    figures.parts["random/sparse-1m"][f"Row loop: {OVERALL}"] = [0.5]
    figures.parts["model"] = {f"{n:,} on 2: measured over model": [1.1] for n in projection.CHECKED}
    figures.parts["model"]["31 on 2: measured over model"] = [0.5, 0.75, 1.3]
    text = targets.targets(figures)
    assert "| 0.900: COBA, 4,000 cells, beside NEST | at least 1 | **no** |" in text
    assert "| 0.500: Sparse, a million cells x 20, beside Row loop | at least 1 | **no** |" in text
    assert "two ranks: greatest error in % | 25.0: 31 primitives | at most 20 | **no** |" in text
    del figures.parts["calculus"]
    assert (
        "Brian2 or NEST from start to finish: least lead | not measured | at least 1 |  |"
        in targets.targets(figures)
    )


def test_the_readme_gives_the_lead_over_the_best_form_of_each_peer():
    leads = {"Brian2": (9, 8), "Brian2, rescaled": (5, 6), "Brian2, rescaled, AVX2": (4, 7), "NEST": (50, 3)}
    found = {
        f"{peer}: {of}": [n] for peer in leads for of, n in zip((OVER, OVERALL), leads[peer], strict=True)
    }
    text = races.speeds(Figures({"peers/learning": found}))
    assert "| Chain, learning | 5.00 | 4.00 | 50.0 (nearest model) | 3.00 |" in text
    assert "| Network | Brian2, AVX2 | NEST |" in races.speeds(Figures(facts={isa.FACT: "AVX2"}))


@pytest.mark.parametrize("path", page.TABLES, ids=lambda path: path.name)
def test_the_manual_shows_the_saved_figures(path):
    text, figures = path.read_text(), Figures.load(page.PAGE.with_suffix(".json"))
    assert page.rewrite(text, figures, path) == text, "run tools/benchmark --redraw"
    emptied = page.rewrite(text, Figures(), path)
    assert emptied != text
    assert page.rewrite(emptied, figures, path) == text
    with pytest.raises(SystemExit, match=f"see to {next(iter(page.TABLES[path]))}"):
        page.rewrite(text.replace("<!-- end -->", "", 1), figures, path)
    assert "not measured" not in text


def test_a_part_replaces_only_its_own_figures(tmp_path):
    saved = json.loads(page.PAGE.with_suffix(".json").read_text())
    saved["facts"][isa.FACT] = isa.TITLES[isa.chosen()]
    saved["parts"]["trials"] = {"stale": [1]}
    (tmp_path / "performance.json").write_text(json.dumps(saved))
    benchmark("trials", "--shrink", 1000, "--turns", 1, "--output", tmp_path, "--folder", tmp_path / "runs")
    parts = json.loads((tmp_path / "performance.json").read_text())["parts"]
    assert "stale" not in parts["trials"]
    assert saved["parts"] == {**parts, "trials": {"stale": [1]}}
    rate = spread(parts["trials"]["trials a second on one core"])
    assert f"| `trials` | {rate} |" in (tmp_path / "performance.md").read_text()
    assert (tmp_path / "images" / "scaling.png").exists()
    assert not any((tmp_path / "runs").iterdir())


def test_a_whole_run_keeps_nothing_of_the_last(tmp_path, monkeypatch):
    """Or the page could not be drawn from what a run that fails midway has saved."""
    monkeypatch.setattr(command, "PARTS", {"idle": SimpleNamespace(summary="", measure=lambda _: None)})
    options = SimpleNamespace(parts=["idle"], folder=tmp_path, keep=False, turns=1, shrink=1)
    command.measure(options, Figures.load(ROOT / "docs" / "performance.json"), tmp_path / "saved.json")
    page.write(Figures.load(tmp_path / "saved.json"), tmp_path)
    assert "not measured" in (tmp_path / "performance.md").read_text()


def test_bad_requests_are_explained(tmp_path):
    assert 'unknown part "peer"' in benchmark("peer", status=2).stderr
    assert "give --output too" in benchmark("--shrink", 10, status=2).stderr
    assert "has no strong-*.json" in benchmark("--cluster", tmp_path, status=1).stderr
    (tmp_path / "performance.json").write_text(json.dumps({"facts": {isa.FACT: "others"}}))
    assert "has figures for others" in benchmark("trials", "--output", tmp_path, status=1).stderr
