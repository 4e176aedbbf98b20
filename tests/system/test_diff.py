"""hebbsim diff, and hebbsim report --csv."""

import csv
import io
import shutil

import h5py
import pytest
from as_user import SWEEP, THREE
from launch import hebbsim, report, settings

RECORD_ALL = settings(record__state__primitives='"B"', record__weights__every_steps=10, learning__rate=0.002)


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    path = tmp_path_factory.mktemp("base")
    hebbsim("run", THREE, "-o", path, *RECORD_ALL)
    return path


@pytest.fixture
def copy(base, tmp_path):
    return shutil.copytree(base, tmp_path / "copy")


def edit(folder):
    return h5py.File(folder / "results.h5", "r+")


def verdict(a, b, status=1):
    result = hebbsim("diff", a, b, status=status)
    assert result.stderr == ""
    return result.stdout.splitlines()[0]


def test_ranks_and_a_resume_make_no_difference(base, tmp_path):
    hebbsim("run", THREE, "-o", tmp_path, *RECORD_ALL, *settings(steps=60), ranks=3)
    assert "has 60; what both recorded is the same" in verdict(base, tmp_path)
    hebbsim("resume", tmp_path, "--steps", 100)
    assert verdict(base, tmp_path / "results.h5", 0) == f"agree: 100 steps, digest {report(base)['digest']}"


@pytest.mark.parametrize(
    ("record", "place"),
    [
        ({"record__spikes": "false"}, ', primitive 1 ("B")'),
        ({"record__spike_primitives": 0}, ', primitive 1 ("B")'),
        ({"record__spikes": "false", "record__activity": "false"}, ""),
    ],
)
def test_it_says_as_much_as_both_recorded(base, tmp_path, record, place):
    hebbsim(
        "run",
        THREE,
        "-o",
        tmp_path,
        "--set",
        "stimuli[1].start=57",
        *settings(learning__rate=0.002, **record),
    )
    assert verdict(base, tmp_path) == verdict(tmp_path, base) == f"differ: first at step 50{place}"


def test_one_missing_spike_is_found(base, copy):
    with edit(copy) as file:
        times, cells = file["spikes/cells/timestamps"], file["spikes/cells/node_ids"]
        step, cell = int(times[-1]) // 10, cells[-1]
        times.resize((len(times) - 1,))
        cells.resize((len(cells) - 1,))
    assert verdict(base, copy) == f'differ: first at step {step}, primitive 2 ("C"), cell {cell}'


@pytest.mark.parametrize(
    ("path", "index", "place"),
    [
        ("report/fatigue/data", (7, 4), '7, primitive 1 ("B"), cell 154'),
        ("weights/within/excitatory", 3, "30"),
    ],
)
def test_state_and_weights_count_too(base, copy, path, index, place):
    with edit(copy) as file:
        file[path][index] += 0.5
    assert verdict(base, copy) == f"differ: first at step {place}"


def test_the_digest_catches_what_was_not_recorded(base, copy):
    with edit(copy) as file:
        file.attrs.modify("digest", file.attrs["digest"] // 2)
    assert "in their digests" in verdict(base, copy)


def test_rows_beyond_a_killed_runs_steps_are_ignored(base, copy):
    with edit(copy) as file:
        file.attrs.modify("steps", 80)
        file["activity/count"][-1] = 0
    assert "has 80; what both recorded is the same" in verdict(base, copy)


def refusal(*arguments):
    result = hebbsim(*arguments, status=2)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    return result.stderr


def test_bad_input(base, copy, tmp_path):
    assert "give the folder" in refusal("diff", base, tmp_path)
    assert "give the folder" in refusal("report", tmp_path, "--csv")
    with edit(copy) as file:
        file.attrs.modify("format_version", 99)
    assert "upgrade hebbsim" in refusal("diff", copy, base)
    (copy / "results.h5").write_bytes((base / "results.h5").read_bytes()[:3000])
    assert "damaged" in refusal("diff", base, copy)


def test_studies(base, tmp_path):
    hebbsim("trials", SWEEP, "-o", tmp_path / "a", *settings(trials__count=1))
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    assert verdict(tmp_path / "a", tmp_path / "b", 0).startswith("agree: 30 trials")
    with edit(tmp_path / "b") as file:
        file["trials/alternative"][20] += 1
        file["trials/spikes"][17] += 1
    assert verdict(tmp_path / "a", tmp_path / "b") == "differ: first at trial 17"
    assert "of one kind" in refusal("diff", base, tmp_path / "a")


def read_csv(folder):
    return list(csv.DictReader(io.StringIO(hebbsim("report", folder, "--csv").stdout)))


def test_csv_of_a_run_is_one_row(base):
    (row,), summary = read_csv(base), report(base)
    assert (int(row["spikes"]), float(row["seconds.update"])) == (
        summary["spikes"],
        summary["seconds"]["update"],
    )
    assert (row["ranks"], row["threads"]) == ("1", "1")
    assert hebbsim("--version").stdout == f"hebbsim {row['hebbsim_version']}\n"


def quoted(name):
    return '"' + "".join(f"\\x{ord(c):02x}" if c in '\t\n"\\' else c for c in name) + '"'


def test_names_stay_text_in_csv_and_json(write_job, tmp_path):
    kept = ['a, "b"\nc', "back\\slash", "Zoë", "2 members"]
    guarded = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", " =A1", "007", "1e5", "2-3"]
    cases = ", ".join(f"{{ name = {quoted(name)}; stimulate = 0; }}" for name in kept + guarded)
    sweep = '( { key = "network.weights.within.inhibitory"; values = [-0.5]; } )'
    job = write_job(f"{THREE.read_text()} trials = {{ count = 1; cases = ( {cases} ); sweep = {sweep}; }};")
    hebbsim("trials", job, "-o", tmp_path / "out")
    rows, summary = read_csv(tmp_path / "out"), report(tmp_path / "out")["cases"]
    assert [case["name"] for case in summary] == kept + guarded
    assert [row["name"] for row in rows] == kept + [f"'{name}" for name in guarded]
    assert rows[0]["point.network.weights.within.inhibitory"] == "-0.5"
    assert [float(rows[0][f"success_share_{end}"]) for end in ("low", "high")] == summary[0][
        "success_share_interval"
    ]
    assert rows[0]["final_spikes_low"] == ""  # one trial gives no interval
