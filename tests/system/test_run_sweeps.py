"""A sweep over plain runs: the commands that meet its job, and those that meet its folder."""

import pytest
from as_user import SWEEP, THREE, call, package
from launch import JOBS, PROGRAM, ROOT, assert_same_results, check, hebbsim, report, settings

SEEDS = settings(sweep='{key="seed"; values=[1, 2]}', steps=20)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    hebbsim("sweep", THREE, "-o", folder, *SEEDS)
    return folder


def stop_at_once(folder, *options, **launch):
    (folder / "stop").touch()
    return hebbsim("sweep", THREE, "-o", folder, *options, status=75, **launch).stderr


def test_no_command_leaves_a_sweep_out_in_silence(tmp_path):
    assert hebbsim("kind", THREE, *SEEDS).stdout == "sweep\n"
    assert "sweep has no effect on one run" in hebbsim("run", THREE, "-o", tmp_path / "run", *SEEDS).stderr
    search = settings(evolve='{genes={key="cell.threshold"; from=0.8; to=0.9}}')
    for command, more in (("trials", []), ("evolve", search)):
        job = JOBS / "capacity" / "2-3.cfg"
        done = hebbsim(command, job, "-o", tmp_path / command, *SEEDS, *more, status=2)
        assert "make it trials.sweep" in done.stderr


def test_check_tries_every_point():
    assert check(THREE, *SEEDS)["points"] == 2
    bad = settings(sweep='{key="cell.threshold"; values=[0.9, 7]}')
    assert "cell.threshold is 7" in hebbsim("check", THREE, *bad, status=2).stderr


def test_the_report_of_a_sweep_is_its_table(whole):
    table = (whole / "sweep.csv").read_text()
    assert len(table.splitlines()) == 3
    assert hebbsim("report", whole).stdout == hebbsim("report", whole, "--csv").stdout == table
    found = report(whole)
    assert (found["kind"], found["complete"], found["planned_points"]) == ("sweep", True, 2)
    assert found["points"][1]["point"] == {"seed": 2}
    assert found["points"][1]["report"]["digest"] == report(whole / "1")["digest"]


def test_what_needs_one_run_asks_for_a_point(whole, tmp_path):
    advice = f"give one of its points, such as {whole}/0"
    for arguments in (
        ("diff", whole, whole / "0"),
        ("export", whole, "-o", tmp_path / "edges.h5"),
        ("replay", whole, "-o", tmp_path / "again"),
        ("run", THREE, "-o", whole, "--resume", *SEEDS),
    ):
        assert advice in hebbsim(*arguments, status=2).stderr
    with pytest.raises(package.ResultsError, match=advice):
        package.open(whole)


def test_a_stopped_sweep_is_resumed_whole(whole, tmp_path):
    assert f'go on with the whole sweep: hebbsim resume "{tmp_path}"' in stop_at_once(
        tmp_path, *SEEDS, ranks=2
    )
    assert not (tmp_path / "stop").exists()
    assert (tmp_path / "stopped").read_text() == "file\n"
    assert "0 of the sweep's 2 points are complete" in hebbsim("report", tmp_path).stderr
    assert not report(tmp_path)["complete"]
    assert hebbsim("resume", tmp_path).stdout == (tmp_path / "sweep.csv").read_text()
    assert not (tmp_path / "stopped").exists()
    for point in "01":
        assert_same_results(tmp_path / point, whole / point)


def test_a_sweep_is_replaced_only_by_force_and_then_wholly(tmp_path):
    hebbsim("sweep", THREE, "-o", tmp_path, *SEEDS)
    other = settings(sweep='{key="seed"; values=[3, 4]}', steps=20)
    assert "a sweep already exists" in hebbsim("sweep", THREE, "-o", tmp_path, *other, status=2).stderr
    assert "differs" in hebbsim("sweep", THREE, "-o", tmp_path, *other, "--resume", status=2).stderr
    stop_at_once(tmp_path, *other, "--force")
    assert report(tmp_path)["points"] == []
    hebbsim("resume", tmp_path)
    assert [entry["point"] for entry in report(tmp_path)["points"]] == [{"seed": 3}, {"seed": 4}]


@pytest.mark.parametrize(
    "axis",
    [
        'key = "stimuli[0].spikes"; values = ["one.csv", "two.csv"];',
        'key = ["seed", "stimuli"]; values = ((1, {spikes = "one.csv";}), (2, {spikes = "two.csv";}));',
    ],
)
def test_a_resumed_sweep_finds_the_files_among_its_values(write_job, tmp_path, axis):
    write_job("cell,time\n0,0\n", "one.csv")
    write_job("cell,time\n0,0\n1,0\n", "two.csv")
    job = write_job(f"""steps = 3; network = {{ populations = {{ name = "A"; cells = 2; }}; }};
                        stimuli = ( {{ spikes = "one.csv"; }} ); sweep = {{ {axis} }};""")
    folder = tmp_path / "sweep"
    folder.mkdir()
    (folder / "stop").touch()
    hebbsim("sweep", job, "-o", folder, status=75)
    hebbsim("resume", folder)
    assert [entry["report"]["spikes"] for entry in report(folder)["points"]] == [1, 2]


@pytest.mark.parametrize(
    ("command", "job", "options"),
    [
        ("run", THREE, settings(steps=20)),
        ("sweep", THREE, SEEDS),
        ("trials", SWEEP, settings(trials__count=1)),
        ("run", SWEEP, settings(steps=20)),
    ],
)
def test_the_line_that_check_prints_submits_the_resume(tmp_path, command, job, options):
    folder = tmp_path / 'a "$run"'
    folder.mkdir()
    (folder / "stop").touch()
    hebbsim(command, job, "-o", folder, *options, status=75)
    line = hebbsim("check", folder, *settings(partition__method="cyclic")).stdout.splitlines()[-1]
    # In place of SLURM, this sbatch drops its options and runs the script.
    sbatch = 'sbatch() { while [[ $1 == -* ]]; do shift; done; bash "$@"; }'
    launch = {"HEBBSIM": PROGRAM, "HEBBSIM_LAUNCHER": "env"}
    call("bash", "-c", f"{sbatch}; {line.removeprefix('submit')}", cwd=ROOT, env=launch)
    assert report(folder)["complete"]
    assert "cyclic" in (folder / "resolved.cfg").read_text()
