"""Files of every released format version still open, whole."""

import subprocess

import pytest
from launch import ROOT, assert_same_results, hebbsim, report, run

DIGESTS = {1: {20: "db504ade67e8eedc", 40: "4569fff6bbd14ce1"}}


@pytest.mark.parametrize("version", DIGESTS)
def test_an_old_run_opens_and_resumes(tmp_path, version):
    folder = tmp_path / "old"
    folder.mkdir()
    subprocess.run(
        ["tar", "-C", folder, "-xf", ROOT / f"tests/formats/version-{version}.tar.xz"], check=True, timeout=60
    )
    assert report(folder)["digest"] == DIGESTS[version][20]
    hebbsim("resume", folder, "--steps", 40, ranks=2)
    assert run(folder / "resolved.cfg", tmp_path / "new")["digest"] == DIGESTS[version][40]
    assert_same_results(folder, tmp_path / "new")
