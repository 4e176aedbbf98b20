"""Each rule of tools/layers.py can fail. They are tried on a small tree of their own."""

import subprocess
import sys

import pytest
from launch import ROOT, TIMEOUT

SOUND = {
    "src/base/text.h": "",
    "src/parallel/team.h": "#include <mpi.h>",
    "src/config/parse.c": "#include <libconfig.h>",
    "partition/partition.h": '#include "base/text.h"',
    "src/engine/state.h": "",
    "src/engine/plan.h": "",
    "src/engine/engine.h": '#include "engine/plan.h"',
    "src/engine/engine.c": '#include "engine/engine.h"\n#include "engine/state.h"',
    "src/io/h5.c": "hid_t file = H5Fopen(); MPI_Barrier();",
    "src/run/run.c": '/* MPI_Barrier, "toy" */ get(job, "spin"); puts("H5Fopen failed");',
    "src/api/api.h": '#include "engine/engine.h"',
    "src/models/toy/toy.h": "",
    "src/models/toy/model.c": 'Cell cell = {.name = "spin"}; Rule rule = {.name = "all-pairs"};',
    "src/models/heir/heir.h": '#include "models/toy/toy.h"',
    "src/models/heir/model.c": "HebbModel hebb_model_heir = {.builds_on = &hebb_model_toy};",
    "tests/unit/test_engine.c": '#include "engine/state.h"',
    "tests/models/toy/test_toy.c": '#include "models/toy/toy.h"',
    "tools/bench/probe.c": '#include "engine/state.h"',
}


def lint(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    command = [sys.executable, ROOT / "tools" / "layers.py", root]
    return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, check=False)


def test_a_sound_tree_passes(tmp_path):
    found = lint(tmp_path, SOUND)
    assert (found.returncode, found.stderr) == (0, "")


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("src/cli/main.c", '#include "models/toy/toy.h"', "main.c:1: only a model may include"),
        ("tests/unit/test_x.c", '#include "models/toy/toy.h"', "only a model may include"),
        ("src/models/toy/x.c", '#include "models/heir/heir.h"', "toy needs .builds_on = &hebb_model_heir"),
        ("src/models/heir/model.c", "/* .builds_on = &hebb_model_toy */", "heir needs .builds_on"),
        ("src/run/x.c", '/*\n*/ puts("toy");', 'x.c:2: the core names "toy"'),
        ("src/run/x.c", "use(&hebb_model_toy);", 'names "toy"'),
        ("src/run/x.c", 'return "all-pairs";', 'names "all-pairs"'),
        ("src/run/x.c", 'strcmp(cell->name, "spin");', 'names "spin"'),
        ("src/run/x.c", 'hebb_is(root, "cell.model", "spin");', 'names "spin"'),
        ("src/config/x.c", '{.when = "cell.model=other spin"}', 'names "spin"'),
        ("src/config/x.c", '{.choices = "other spin"}', 'names "spin"'),
        ("src/config/x.c", r'fail("use cell.model = \"spin\"");', 'names "spin"'),
        ("src/base/x.c", '#include "parallel/team.h"', "base may not include parallel"),
        ("partition/x.c", '#include "engine/plan.h"', "partition may not include engine"),
        ("src/cli/main.c", '#include "api/api.h"', "cli may not include api"),
        ("src/base/x.c", '#include "../engine/plan.h"', "by its path from src"),
        ("src/extra/x.c", "", "has no place in the order"),
        ("src/engine/plan.c", '#include "engine/engine.h"', "in a circle"),
        ("src/engine/x.c", "MPI_Barrier(world);", "MPI is used only in"),
        ("src/models/toy/x.c", "#include <mpi.h>", "MPI is used only in"),
        ("src/run/x.c", "H5Fclose(file);", "HDF5 is used only in"),
        ("src/cli/x.c", "#include <hdf5.h>", "HDF5 is used only in"),
        ("src/io/x.c", "#include <libconfig.h>", "libconfig is used only in"),
        ("src/io/x.c", "config_setting_length(list);", "libconfig is used only in"),
        ("src/io/x.c", '#include "engine/state.h"', "engine/state.h is private"),
        ("tests/fuzz/x.c", '#include "engine/state.h"', "engine/state.h is private"),
    ],
)
def test_a_fault_is_found(tmp_path, file, text, message):
    found = lint(tmp_path, SOUND | {file: text})
    assert found.returncode == 1
    assert message in found.stderr
    assert len(found.stderr.splitlines()) == 1


def test_a_tree_with_no_source_does_not_pass(tmp_path):
    assert "no C source" in lint(tmp_path, {}).stderr
