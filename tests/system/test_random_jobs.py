"""For random jobs of every model and wiring rule, ranks, threads, partition and a resume change nothing.

HEBBSIM_ROUNDS=10 tries ten times as many jobs. A case's name gives all that is needed to draw it again."""

import os
import re

import pytest
from launch import assert_same_datasets, hebbsim, report, settings
from random_jobs import RandomJob, case_id, cases
from reference import read_spikes

CASES = [case for seed in range(int(os.environ.get("HEBBSIM_ROUNDS", "1"))) for case in cases(seed)]


@pytest.mark.parametrize(("cell", "rule", "seed"), CASES, ids=case_id)
def test_the_launch_changes_nothing(tmp_path, cell, rule, seed):
    drawn = RandomJob(cell, rule, seed, tmp_path)
    job, straight, split, random = drawn.write(), tmp_path / "straight", tmp_path / "split", drawn.random
    hebbsim("run", job, "-o", straight, *settings(checkpoint="{}"))

    # The resume starts from the checkpoint before last, so it finds spikes in flight and results to undo.
    stop = random.randint(4, drawn.steps // 2)
    methods = random.sample(["block", "cyclic", "graph"], 2)
    ranks, threads = random.sample([2, 3, 4], 2), random.sample([1, 2, 3], 2)
    first = settings(steps=stop + 2, checkpoint__every_steps=stop, partition__method=methods[0])
    hebbsim("run", job, "-o", split, *first, ranks=ranks[0], threads=threads[0])
    (split / "checkpoint.h5").unlink()
    second = ["--steps", drawn.steps, *settings(partition__method=methods[1], checkpoint="{}")]
    resumed = hebbsim("resume", split, *second, ranks=ranks[1], threads=threads[1])
    assert f"resuming from step {stop}\n" in resumed.stderr

    assert report(straight)["digest"] == report(split)["digest"]
    assert_same_datasets(straight, split)
    assert_same_datasets(straight / "checkpoint.h5", split / "checkpoint.h5", leave_out=("job", "results"))
    steps, cells = read_spikes(straight).T
    owned = report(straight)["cells"] // drawn.primitives
    unstimulated = cells >= owned if drawn.stimulates_whole else cells % owned >= drawn.cells // 2
    assert (
        unstimulated & (steps > stop)
    ).sum() >= 10, "the synapses should still be at work after the resume"


def test_no_model_or_rule_is_left_out():
    reference = hebbsim("keys").stdout

    def choices(key):
        rows = re.findall(rf"\| `{key}` \|([^|]*)", reference)
        return set(re.findall(r'"([^"]+)"', " ".join(rows)))

    remedy = "add it to tests/models/MODEL/random_parts.py"
    assert choices("cell.model") and choices("cell.model") <= {cell.name for cell, _, _ in CASES}, remedy
    assert choices("network.wiring.rule") == {rule.name for _, rule, _ in CASES}, remedy
