"""Every example job gives what it gave when released, and folders that a release stopped still resume."""

import json
import subprocess

import pytest
from launch import JOBS, ROOT, hebbsim
from released import RECORDS, observe_job, observe_progress, observe_results, set_options

NO_STOP = set_options(["checkpoint.stop_after_minutes=1000", "checkpoint.every_steps=1000000"])


def entries(section):
    """The folder, name and entry of all that the models list in one section of their records."""
    return [
        (path.parent, name, entry)
        for path in RECORDS
        for name, entry in json.loads(path.read_text())[section].items()
    ]


EXAMPLES = {job: entry for _, job, entry in entries("jobs")}
ARCHIVES = {
    f"{folder.parent.name}/{name}": (folder / name, entry) for folder, name, entry in entries("stopped")
}


def released_part(found, expected):
    """What was found, without the fields and datasets that have been added since the release."""
    return {
        part: {name: value for name, value in found[part].items() if name in pins}
        if isinstance(pins, dict)
        else found[part]
        for part, pins in expected.items()
    }


def settings(lines):
    """The lines of a resolved job, each with the lines that open the groups around it, in any order."""
    around, placed = [], []
    for line in lines:
        depth = len(line) - len(line.lstrip())
        around = [(outer, text) for outer, text in around if outer < depth] + [(depth, line.strip())]
        placed.append([text for _, text in around])
    return sorted(placed)


def test_every_example_job_is_recorded():
    jobs = {str(job.relative_to(JOBS)) for job in JOBS.rglob("*.cfg")}
    assert jobs == EXAMPLES.keys(), "tests/formats/README.md says how to record a job"


def test_every_archive_is_recorded():
    assert set(ROOT.glob("tests/models/*/released/*.tar.xz")) == {path for path, _ in ARCHIVES.values()}


@pytest.mark.parametrize("job", EXAMPLES)
def test_an_example_job_gives_what_it_gave(tmp_path, job):
    expected = EXAMPLES[job]["expected"]
    found = observe_job(job, EXAMPLES[job]["set"], tmp_path / "out", EXAMPLES[job].get("after"))
    assert settings(found.pop("resolved")) == settings(expected["resolved"])
    rest = {part: pins for part, pins in expected.items() if part != "resolved"}
    assert released_part(found, rest) == rest


@pytest.mark.parametrize("name", ARCHIVES)
def test_a_stopped_folder_resumes_on_other_ranks(tmp_path, name):
    archive, entry = ARCHIVES[name]
    subprocess.run(["tar", "-C", tmp_path, "-xf", archive], check=True, timeout=60)
    assert observe_progress(tmp_path) == entry["progress"]
    assert "resuming from" in hebbsim("resume", tmp_path, *NO_STOP, ranks=2).stderr
    assert released_part(observe_results(tmp_path), entry["expected"]) == entry["expected"]
