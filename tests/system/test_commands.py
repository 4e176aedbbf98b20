"""The commands as a user meets them, with good input and bad."""

import os
import pty
import subprocess

import h5py
import pytest
from launch import JOBS, PROGRAM, QUIET_MPI, ROOT, check, finish, hebbsim, report, run, settings, start
from networks import ENDLESS, KINDS

NETWORK = 'network = { primitives = 3; wiring = { rule = "fixed"; }; };\n'


def test_help_and_version():
    assert hebbsim("--version").stdout.startswith("hebbsim 1.")
    assert "75 stopped early" in hebbsim("--help").stdout
    assert "--set" in hebbsim("run", "--help").stdout
    assert 'did you mean "resume"' in hebbsim("resum", status=2).stderr
    assert "-o DIR" in hebbsim("run", "job.cfg", status=2).stderr
    assert "unknown option --json" in hebbsim("run", "job.cfg", "--json", status=2).stderr
    assert "found no run here" in hebbsim("report", ROOT / "docs", status=2).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "job.cfg: cannot read: No such file"),
        (NETWORK + "steps = ;", "job.cfg:2: syntax error"),
        (
            NETWORK + "cell = { treshold = 1; };",
            'job.cfg:2: unknown key "cell.treshold"; did you mean "threshold"?',
        ),
        (NETWORK + 'steps = "many";', 'job.cfg:2: steps is "many", but must be a whole number'),
        (
            NETWORK + "cell = { retention = 8; };",
            "job.cfg:2: cell.retention is 8, but must be a number from 0 to 1",
        ),
        (
            NETWORK + "stimuli = ( { primitives = [3]; } );",
            "job.cfg:2: primitive 3 does not exist; use a number from 0 to 2",
        ),
    ],
)
def test_bad_input_ends_all_ranks_with_one_message(write_job, tmp_path, text, message):
    job = write_job(text) if text else tmp_path / "job.cfg"
    printed = hebbsim("run", job, "-o", tmp_path / "run", ranks=3, status=2)
    assert printed.stderr.count(message) == 1
    assert not printed.stdout
    assert not (tmp_path / "run").exists()


def test_a_run_is_replaced_only_with_force(write_job, tmp_path):
    job, folder = write_job(NETWORK), tmp_path / "résultats d'été"
    run(job, folder, *settings(steps=7), env={"LC_ALL": "C"})
    (folder / "notes.txt").write_text("mine")
    assert "--force" in hebbsim("run", job, "-o", folder, status=2).stderr
    hebbsim(
        "run",
        job,
        "-o",
        folder,
        "--force",
        *settings(network__wiring__rule="file", network__wiring__path="gone.csv"),
        status=2,
    )
    assert report(folder)["steps"] == 7
    assert run(job, folder, "--force")["steps"] == 300
    assert (folder / "notes.txt").read_text() == "mine"


def test_results_stand_alone_and_explain_themselves(write_job, tmp_path):
    job = write_job(KINDS["stored"])
    first = run(job, tmp_path / "run", ranks=2)
    assert {"update", "exchange", "waiting", "writing"} <= first["seconds"].keys()
    assert sum(path.stat().st_size for path in (tmp_path / "run").iterdir()) <= check(job)["output_bytes"]
    (tmp_path / "alone").mkdir()
    (tmp_path / "run" / "results.h5").rename(tmp_path / "alone" / "results.h5")
    assert report(tmp_path / "alone")["digest"] == first["digest"]
    subprocess.run(
        ["h5dump", "-H", tmp_path / "alone" / "results.h5"], check=True, capture_output=True, timeout=60
    )
    with h5py.File(tmp_path / "alone" / "results.h5") as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == (b"hebbsim-results", 1)
        again = write_job(file["job"][...].tobytes().decode(), "again.cfg")
    assert run(again, tmp_path / "again")["digest"] == first["digest"]


def test_check_sizes_a_job_without_running_it():
    job = JOBS / "million" / "chain.cfg"
    one, many = check(job), check(job, "--ranks", 16)
    assert (one["cells"], one["synapses"], one["cut_share"]) == (
        150_000_150,
        150 * 24 * (1_000_001 + 3_000_000),
        0,
    )
    assert 1.2e9 < one["bytes_per_rank"] < 2e9
    assert many["bytes_per_rank"] < one["bytes_per_rank"] / 10
    assert 0 < many["cut_share"] < 1e-4
    assert 0 < many["traffic_bytes_per_step"] < 1e4
    assert "--ntasks=16" in many["sbatch"]
    assert check(job, "--ranks", 16, *settings(partition__method="cyclic"))["cut_share"] == 1


def test_check_lists_conflicts_and_false_compounds(write_job):
    job = write_job(NETWORK)
    sized = check(
        job,
        *settings(network__primitives=9, network__compounds="([0,1,2], [2,3,4], [0,3,5], [6,7,8], [6,7,5])"),
    )
    assert (sized["conflicts"]["first"], sized["false_compounds"]["first"]) == ([[6, 7]], [[0, 2, 3]])


def test_progress_is_lines_in_a_log_and_a_bar_on_a_terminal(write_job, tmp_path):
    arguments = [
        "run",
        write_job(ENDLESS),
        "--force",
        "-o",
        tmp_path / "run",
        *settings(checkpoint__stop_after_minutes=0.1, record__activity="false"),
    ]
    logged = hebbsim(*arguments, status=75).stderr
    assert "left\n" in logged
    assert "\r" not in logged
    screen, terminal = pty.openpty()
    subprocess.run(
        [PROGRAM, *arguments],
        env={**os.environ, **QUIET_MPI, "OMP_NUM_THREADS": "1"},
        stderr=terminal,
        timeout=120,
        check=False,
    )
    assert b"\r[#" in os.read(screen, 65536)


def test_threads_on_one_core_get_a_warning(write_job, tmp_path):
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    arguments = ["run", write_job(NETWORK), "-o", tmp_path / "run", "--force"]
    assert "--bind-to none" in hebbsim(*arguments, threads=2, wrapper=one_core).stderr
    assert "warning" not in hebbsim(*arguments, threads=1, wrapper=one_core).stderr


@pytest.mark.parametrize("job", sorted(JOBS.rglob("*.cfg")), ids=lambda job: str(job.relative_to(JOBS)))
def test_every_shipped_job_is_valid(job):
    assert check(job)["cells"] > 0


def test_lone_processes_do_not_disturb_each_other(write_job, tmp_path):
    job = write_job(NETWORK)
    for process in [start("run", job, "-o", tmp_path / str(number)) for number in range(8)]:
        finish(process)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run job.cfg -out=x", "unknown option -out=x"),
        ("check job.cfg -o x", "unknown option -o"),
        ("run job.cfg -o", "-o needs a value: --output PATH"),
        ("run job.cfg --output --force", "--output needs a value"),
        ("run job.cfg -o x --force=yes", "--force takes no value"),
        ("check job.cfg -- --json", 'unexpected argument "--json"'),
        ("diff a", "an argument is missing"),
    ],
)
def test_slips_in_options(arguments, message):
    assert message in hebbsim(*arguments.split(), status=2).stderr
