"""What the example jobs learn, and the studies that measure it."""

import json

import numpy as np
import pytest
from launch import JOBS, assert_same_results, datasets, hebbsim, report, run, settings

LEARNED = JOBS / "learned"
TWO_COMPOUNDS = """steps = 40;
    cell = { threshold = 0.9; retention = 0.4; fatigue_rate = 0.5; recovery_rate = 0.5; };
    network = { primitives = 7; compounds = ( [0, 1, 2], [3, 4, 5] ); exact_share = true;
      wiring = { rule = "pairwise"; within = 50; related = 50; };
      weights = { within = { excitatory = 0.045; inhibitory = -0.001; };
                  related = { excitatory = 0.012; inhibitory = 0; }; }; };
"""
PAIRS = 'cases = ( { name = "two"; members = 2; expect = "compound"; } );'
PETS = (
    "Coat colour;Weight (kg);Kind\n"
    + "tabby;3,5;cat\nblack;4,5;cat\ntan;20;dog\nblack;30;dog\ntan;;dog\n" * 4
)
PETS_JOB = """cell = { threshold = 0.9; retention = 0.7; fatigue_rate = 0; recovery_rate = 0; };
    network = { primitives = 9; cells_per_primitive = 10; wiring = { connections = 0; };
      projections = ( { from = "0-6"; to = "7-8"; weight = 0.0; learning = "post-compensatory"; } ); };
    learning = { rule = "post-compensatory"; rate = 0.01; total = 2; };
    lessons = { examples = { path = "pets.csv"; label = "kind"; held_out = 0.25; columns = (
      { name = "Coat colour"; encoding = "category"; },
      { name = "Weight (kg)"; primitives = 4; width = 2; } ); }; };
    training = { epochs = 2; steps = 20; stimulus_steps = 20; probability = 0.5; };
    trials = { count = 4; };"""


def trials(job, folder, *options, **launch):
    return run(job, folder, *options, command="trials", **launch)


def presentations(folder):
    job = json.loads(datasets(folder, leave_out=())["job_json"].tobytes())
    return [(each["primitives"], each["repeats"]) for each in job["training"]["presentations"]]


@pytest.fixture
def pets(write_job):
    write_job(PETS, "pets.csv")
    return write_job(PETS_JOB)


@pytest.mark.parametrize(
    ("epochs", "size"),
    [(10, {}), (100, {}), (10, {"network__primitives": 48, "network__wiring__reach": 20})],
    ids=["trained", "ten times as long", "within a reach"],
)
def test_the_layered_network_learns_its_compounds(tmp_path, epochs, size):
    network = settings(network__seed=3, **size)
    run(LEARNED / "layered.cfg", tmp_path / "trained", *network, *settings(training__epochs=epochs))
    options = settings(start_from=tmp_path / "trained", trials__count=100)
    one, two = trials(LEARNED / "recall.cfg", tmp_path / "recall", *network, *options)["cases"]
    assert min(one["success"], two["success"]) >= 97


def test_lessons_show_each_primitive_often_enough(write_job, tmp_path):
    job = write_job(
        TWO_COMPOUNDS + "lessons = { compounds = { least_shown = 2; }; }; training = { steps = 1; };"
    )
    run(job, tmp_path / "run")
    alone = [([p], 1) for p in range(6)]
    assert presentations(tmp_path / "run") == [([0, 1, 2], 1), ([3, 4, 5], 1), *alone, ([6], 2)]


def test_discovery_finds_what_was_taught_only_after_training(tmp_path):
    job = LEARNED / "discover.cfg"
    found = trials(job, tmp_path / "trained", *settings(trials__count=1))
    for way in ("weights", "activity"):
        assert (found[f"{way}_found"], found[f"{way}_recall"], found[f"{way}_precision"]) == (30, 1, 1)
        assert [0, 4, 8] in found[f"{way}_assemblies"]
    found = trials(job, tmp_path / "untrained", *settings(trials__count=1, steps=1))
    assert (found["weights_recall"], found["activity_found"], found["alone"]) == (0, 0, 0)


def test_discovery_finds_an_untaught_assembly_on_any_ranks(write_job, tmp_path):
    links = (
        f'{{ from = {a}; to = {b}; rule = "pairwise"; probability = 0.27; weight = 0.012; }}'
        for a, b in [([6], [4, 5]), ([4, 5], [6])]
    )
    job = write_job(TWO_COMPOUNDS + 'trials = { count = 2; discover = { pairs = "all"; }; };')
    options = settings(network__projections=f"({', '.join(links)})")
    found = trials(job, tmp_path / "one", *options)
    assert found["weights_assemblies"] == [[0, 1, 2], [3, 4, 5], [4, 5, 6]]
    assert found["activity_assemblies"] == [[0, 1, 2], [3, 4, 5, 6]]
    assert (found["weights_precision"], found["activity_recall"]) == (pytest.approx(2 / 3), 0.5)
    trials(job, tmp_path / "three", *options, *settings(partition__share="network"), ranks=3)
    assert_same_results(tmp_path / "one", tmp_path / "three")
    short = trials(job, tmp_path / "short", *options, *settings(trials__discover__list_length=8))
    assert (short["weights_assemblies"], short["weights_found"]) == ([[0, 1, 2], [3, 4, 5]], 3)


def test_many_compounds_persist_under_noise_on_any_ranks(tmp_path):
    options = settings(network__primitives=5001, trials__at_once=5, trials__count=2)
    for case in trials(LEARNED / "million.cfg", tmp_path / "one", *options)["cases"]:
        assert (case["cues"], case["success"], case["strays"]) == (10, 10, 0)
    trials(
        LEARNED / "million.cfg", tmp_path / "two", *options, *settings(partition__share="network"), ranks=2
    )
    assert_same_results(tmp_path / "one", tmp_path / "two")


def test_strays_and_silenced_cues_count_against_the_score(write_job, tmp_path):
    job = write_job(TWO_COMPOUNDS + f"trials = {{ count = 5; at_once = 2; {PAIRS} }};")
    found = trials(
        job, tmp_path / "strays", "--set", 'trials.cases[0].expect="stimulated"', "--set", "trials.at_once=1"
    )
    assert (found["success"], found["strays"], found["success_share"]) == (5, 5, 0.5)
    rivals = settings(network__wiring__unrelated=50, network__weights__unrelated__inhibitory=-2)
    assert trials(job, tmp_path / "rivals", *rivals)["success"] <= 5
    assert trials(job, tmp_path / "free")["success"] == 10


def test_iris(tmp_path):
    found = trials(LEARNED / "iris.cfg", tmp_path / "iris", *settings(trials__count=10))
    confusion = np.array(found["confusion"])
    assert found["labels"] == ["setosa", "versicolor", "virginica"]
    assert (
        found["accuracy"]
        == pytest.approx(confusion.trace() / 300)
        == pytest.approx(found["learning_curve"][-1])
    )
    assert found["accuracy"] >= 0.9 > found["learning_curve"][0] + 0.5
    assert confusion.sum() + found["undecided"] == found["tested"] == 300
    assert (confusion.sum(axis=1) <= 100).all()  # two shuffles hold out each row once


def test_held_out_examples_are_never_taught(pets, tmp_path):
    """Each example has a colour of its own, so only training on it could tell its label."""
    (tmp_path / "pets.csv").write_text("Coat colour,kind\n" + "".join(f"c{i},{i % 2}\n" for i in range(7)))
    options = settings(
        lessons__examples__columns='({ name = "Coat colour"; encoding = "category"; })', training__epochs=10
    )
    assert trials(pets, tmp_path / "unseen", *options)["undecided"] == 7
    (tmp_path / "pets.csv").write_text(
        "Coat colour,kind\n" + "".join(f"c{i},{i % 2}\n" for i in range(7)) * 8
    )
    assert trials(pets, tmp_path / "seen", *options)["accuracy"] == 1


def test_a_run_presents_the_encoded_examples_and_outlives_their_file(pets, tmp_path):
    pets.write_text(PETS_JOB.replace("trials = { count = 4; };", ""))
    run(pets, tmp_path / "straight")
    run(pets, tmp_path / "run", *settings(steps=50))
    encoded = [[1, 3, 4, 7], [0, 3, 4, 7], [2, 4, 5, 8], [0, 5, 6, 8], [2, 8]]
    assert presentations(tmp_path / "run") == [(primitives, 1) for primitives in encoded * 4]
    (tmp_path / "pets.csv").unlink()
    hebbsim("resume", tmp_path / "run", *settings(steps=800), ranks=2)
    assert_same_results(tmp_path / "straight", tmp_path / "run")


def test_examples_give_one_answer_and_can_be_searched_on(pets, tmp_path):
    found = trials(pets, tmp_path / "one")
    assert found["confusion"] == [[8, 0], [0, 12]]
    shared = trials(pets, tmp_path / "shared", *settings(partition__share="network"), ranks=2)
    assert (shared["digest"], shared["learning_curve"]) == (found["digest"], found["learning_curve"])
    genes = 'genes = ({ key = "learning.total"; from = 0; to = 3; });'
    search = f"{{ {genes} population = 10; generations = 2; trials = 1; }}"
    assert (
        run(pets, tmp_path / "search", *settings(evolve=search), command="evolve")["cases"][0]["accuracy"]
        >= 0.9
    )


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        (PETS + "tan;heavy;dog\n", "seed=1", "pets.csv:22"),
        (PETS + "tan;9;\n", "seed=1", "pets.csv:22: this example has no label"),
        (PETS.replace("dog", "cat"), "seed=1", "at least two different labels"),
        (PETS, "lessons.examples.label=breed", 'the column "breed" is missing'),
        (PETS, "lessons.examples.columns[0].name=Kind", "the label cannot be an input"),
        (PETS, "lessons.examples.columns[1].width=5", "width exceeds"),
        (PETS, "lessons.examples.columns[1].low=99", "no range of values"),
        (PETS, "lessons.examples.columns[1].primitives=9", "need 14 primitives"),
        (PETS, "lessons.examples.held_out=0.01", "no example to test on"),
        (PETS, "lessons.examples.path=absent.csv", "absent.csv"),
        (PETS, "lessons.compounds={}", "just one of compounds and examples"),
        (PETS, "training.clear=false", "from rest"),
        (PETS, "trials.at_once=2", "give each case members"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_bad_examples(pets, tmp_path, text, setting, message):
    (tmp_path / "pets.csv").write_text(text)
    assert message in hebbsim("check", pets, "--set", setting, status=2).stderr


def test_too_many_cues(write_job):
    job = write_job(TWO_COMPOUNDS + f"trials = {{ at_once = 3; {PAIRS} }};")
    assert "fewer separate compounds" in hebbsim("check", job, status=2).stderr


@pytest.mark.parametrize(
    ("change", "diagnosis"),
    [
        ("seed=1", None),
        ("network.weights.within.excitatory=0.01", "dying"),
        ("network.weights.related.excitatory=0.04", "running away"),
    ],
)
def test_the_report_tells_of_dying_and_running_away(write_job, tmp_path, change, diagnosis):
    chain = f'@include "{LEARNED / "chain.inc"}"\n'
    options = "--set", "network.primitives=21", "--set", change
    schedules = {
        "stimulus": "stimuli = ( { primitives = [0, 1]; } );",
        "training": "training = { steps = 40; presentations = ( { primitives = [0, 1]; } ); };",
    }
    for name, schedule in schedules.items():
        assert run(write_job(chain + schedule), tmp_path / name, *options).get("diagnosis") == diagnosis
    assert (f"diagnosis  {diagnosis}" in hebbsim("report", tmp_path / "stimulus").stdout) == bool(diagnosis)
    trials(write_job(chain + f"trials = {{ count = 10; {PAIRS} }};"), tmp_path / "trials", *options)
    wanted = [{"name": "two", "diagnosis": diagnosis}] if diagnosis else None
    assert report(tmp_path / "trials").get("diagnoses") == wanted


@pytest.mark.parametrize("name", ["", 'name = "in_rows";'])
def test_nothing_is_learned_while_a_network_is_probed(write_job, tmp_path, name):
    job = write_job(
        TWO_COMPOUNDS + "learning = { rate = 0; classes = []; }; trials = { count = 1; discover = {}; };"
    )
    projection = f'{name} from = "0-2"; to = "0-2"; weight = 0.0; learning = "post-not-pre";'
    link = settings(network__projections=f"({{ {projection} }})")
    still = trials(job, tmp_path / "still", *link)
    assert still["spikes"] > 0
    assert trials(job, tmp_path / "fast", *link, *settings(learning__rate=0.5))["spikes"] == still["spikes"]
