"""What `cmake --install`, CPack and pip deliver works outside the checkout. Nothing here needs a network."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from as_user import PACKAGE, THREE, call, package
from launch import JOBS, PROGRAM, ROOT, datasets, hebbsim, run, settings

BUILD = Path(PROGRAM).resolve().parent
MPIRUN = ("mpirun", "--bind-to", "none", "-np", 3)


@pytest.fixture(scope="module")
def build():
    if not (BUILD / "libhebbsim.so").exists():
        call("cmake", "--build", BUILD, "--target", "hebbsim_library")
    return BUILD


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    """Moved after installing, so that no file can rely on where it was put."""
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def test_the_library_exports_just_its_headers(prefix):
    headers = "".join(path.read_text() for path in (prefix / "include" / "hebbsim").iterdir())
    exported = call("nm", "-D", "--defined-only", "-j", next(prefix.rglob("libhebbsim.so")))
    assert set(exported.split()) == set(re.findall(r"\b(hebb_\w+)\(", headers))


def test_the_example_builds_with_cmake_and_agrees_with_the_program(prefix, tmp_path, write_job):
    example = prefix / "share" / "doc" / "hebbsim" / "example"
    call("cmake", "-S", example, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    printed = call(*MPIRUN, tmp_path / "ignite")  # two ranks run seed 1, and one runs seed 2
    source = re.search(r"job\[\] =(.*?\");\n", (example / "ignite.c").read_text(), re.S)[1]
    job = write_job("".join(shlex.split(source)))
    for seed in (1, 2):
        digest = run(job, tmp_path / f"seed{seed}", *settings(seed=seed))["digest"]
        with package.open(tmp_path / f"seed{seed}") as results:
            spikes = results.activity(2)["count"].sum()
        assert spikes > 0
        assert f"seed {seed}: {spikes} spikes in primitive 2, digest {digest}" in printed


def test_the_api_through_pkg_config(prefix, tmp_path):
    library = next(prefix.rglob("libhebbsim.so")).parent
    env = {"PKG_CONFIG_PATH": str(library / "pkgconfig"), "LD_LIBRARY_PATH": str(library)}
    flags = shlex.split(call("pkg-config", "--cflags", "--libs", "hebbsim", env=env))
    call(
        "cc",
        "-std=c11",
        "-Wall",
        "-Werror",
        Path(__file__).with_name("api_probe.c"),
        "-o",
        tmp_path / "probe",
        *flags,
    )
    *statuses, last = call(*MPIRUN, tmp_path / "probe", THREE, env=env).splitlines()
    expected = [
        "2 MPI is not running",
        "2 .*MPI_COMM_NULL",
        'job:1: unknown key "stepz"',
        "0",
        "2 .*activity fatigue",
        "2 .*use 0 to 2",
        "2 .*100 steps are done",
    ]
    for pattern in expected:
        assert any(re.match(pattern, line) for line in statuses), (pattern, statuses)

    summary = run(THREE, tmp_path / "run", *settings(record__state__primitives=2))
    fatigue = (datasets(tmp_path / "run")["report/fatigue/data"] * np.arange(150)).sum()
    version, spikes, digest, weighted = last.split()
    assert (version, int(spikes), digest) == (
        summary["hebbsim_version"],
        summary["spikes"],
        summary["digest"],
    )
    assert float(weighted) == pytest.approx(fatigue)


def test_the_man_page_and_the_completion_know_every_command_and_option(prefix):
    def complete(*words):
        script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                    _hebbsim "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """
        source = prefix / "share" / "bash-completion" / "completions" / "hebbsim"
        return call("bash", "-c", script, source, prefix / "bin" / "hebbsim", *words).split()

    page = (prefix / "share" / "man" / "man1" / "hebbsim.1").read_text().replace("\\-", "-")
    assert complete("re") == ["resume", "replay", "report"]
    assert complete("report", "--") == ["--json", "--csv", "--help"]
    assert complete("run", "--set", "cell.ret") == ["cell.retention="]
    assert complete("run", "") == []
    for command in re.findall(r"^  (\w+)", hebbsim("--help").stdout, re.M):
        assert re.search(rf"^\.BI? {command}\b", page, re.M)
        for option in re.findall(r"--\w+", hebbsim(command, "--help").stdout):
            assert option in page


def test_the_deb_and_the_wheel_run_a_job_and_plot_it(build, tmp_path):
    call("cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (deb,) = tmp_path.glob("hebbsim_*.deb")
    depends = call("dpkg-deb", "--field", deb, "Depends")
    for name in (
        "openmpi-bin",
        "libopenmpi",
        "libhdf5-openmpi",
        "libconfig",
        "libmetis",
        "libxxhash",
        "libgomp",
    ):
        assert name in depends
    call("dpkg-deb", "--extract", deb, tmp_path / "root")
    jobs = tmp_path / "root" / "usr" / "share" / "hebbsim" / "jobs"
    assert {path.relative_to(jobs) for path in jobs.rglob("*")} == {
        path.relative_to(JOBS) for path in JOBS.rglob("*")
    }
    assert (tmp_path / "root/usr/share/doc/hebbsim/copyright").read_text() == (ROOT / "LICENSE").read_text()

    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check")
    source, site, empty = shutil.copytree(PACKAGE, tmp_path / "source"), tmp_path / "site", tmp_path / "empty"
    call(*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
    call(
        *pip,
        "install",
        "--no-index",
        "--no-deps",
        "--no-compile",
        "--target",
        site,
        *tmp_path.glob("hebbsim-*.whl"),
    )
    assert (site / "hebbsim" / "py.typed").exists()

    empty.mkdir()
    call(tmp_path / "root/usr/bin/hebbsim", "run", jobs / "first" / "three.cfg", "-o", "three", cwd=empty)
    call(site / "bin" / "hebbsim-plot", "three", "-o", "three.png", cwd=empty, env={"PYTHONPATH": str(site)})
    assert (empty / "three.png").read_bytes().startswith(b"\x89PNG")
