"""Files of every released format version still open, whole."""

import subprocess

import pytest
from launch import ROOT, assert_same_results, hebbsim, report, run

DIGESTS = {1: {20: "4fc4034c804e934e", 40: "f298c61aae0bf5ed"}}
DIGESTS[2] = DIGESTS[1]  # the same job, in the checkpoint format of version 2
TRIAL_DIGESTS = {1: "f5ed7e367f3d32a2"}


def unpack(name, folder):
    folder.mkdir()
    subprocess.run(
        ["tar", "-C", folder, "-xf", ROOT / f"tests/formats/{name}.tar.xz"], check=True, timeout=60
    )
    return folder


@pytest.mark.parametrize("version", DIGESTS)
def test_an_old_run_opens_and_resumes(tmp_path, version):
    folder = unpack(f"version-{version}", tmp_path / "old")
    assert report(folder)["digest"] == DIGESTS[version][20]
    hebbsim("resume", folder, "--steps", 40, ranks=2)
    assert run(folder / "resolved.cfg", tmp_path / "new")["digest"] == DIGESTS[version][40]
    assert_same_results(folder, tmp_path / "new")


@pytest.mark.parametrize("version", TRIAL_DIGESTS)
def test_an_old_study_opens_and_resumes(tmp_path, version):
    folder = unpack(f"version-{version}-trials", tmp_path / "old")
    assert report(folder)["digest"] == TRIAL_DIGESTS[version]
    assert "resuming from trial 2" in hebbsim("resume", folder).stderr
    assert report(folder)["digest"] == TRIAL_DIGESTS[version]


def test_spikes_in_flight_and_plastic_rows_of_version_2_resume(tmp_path):
    folder = unpack("version-2-populations", tmp_path / "old")
    assert report(folder)["digest"] == "5515eb82c58fd485"
    hebbsim("resume", folder, "--steps", 40, ranks=2)
    assert report(folder)["digest"] == "11a35bb7f37d74c2"
