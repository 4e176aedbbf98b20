"""Both kinds of pip install run the closed-loop tutorial as it is written, outside the checkout."""

import os
import re
import shutil
import site
import sys
from pathlib import Path

from as_user import PACKAGE, call
from launch import PROGRAM, ROOT

PAGE = (ROOT / "docs" / "closed-loop.md").read_text()
BUILD = Path(PROGRAM).resolve().parent
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def blocks(language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```$", PAGE, re.M | re.S))


def install(folder, env):
    """Into a new environment, which borrows just NumPy and the like from this one."""
    source = shutil.copytree(PACKAGE, folder / "tree/tools/python", ignore=shutil.ignore_patterns("build"))
    for name in ("CMakeLists.txt", "include", "src", "partition", "tools/install", "tools/bench"):
        (folder / "tree" / name).symlink_to(ROOT / name)
    call(*PIP, "wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", folder, source, env=env)
    call(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    (wheel,) = folder.glob("hebbsim-*.whl")
    call(
        *PIP,
        "--python",
        folder / "venv/bin/python",
        "install",
        "--no-index",
        "--no-deps",
        "--no-compile",
        wheel,
    )
    (next(folder.glob("venv/lib/*/site-packages")) / "borrowed.pth").write_text(site.getsitepackages()[0])
    (folder / "agent.py").write_text(blocks("python"))
    return wheel.name, {
        "PATH": f"{folder / 'venv/bin'}:{os.defpath}",
        "PYTHONPATH": "",
        "HEBBSIM_LIBRARY": "",
    }


def follow_page(folder, env):
    printed = call("python", "agent.py", cwd=folder, env=env)
    assert printed == blocks("text")
    rewarded, unrewarded = map(int, re.findall(r"(\d+)%", printed))
    assert rewarded >= 95
    assert unrewarded <= 50
    assert re.search("^agree", call("bash", "-euc", blocks("sh"), cwd=folder, env=env), re.M)


def test_the_package_brings_its_engine(tmp_path):
    wheel, env = install(tmp_path, {"HEBBSIM_BUILD": str(BUILD)})
    assert "linux" in wheel
    follow_page(tmp_path, env)


def test_with_no_compiler_it_is_a_reader_that_finds_an_engine_on_the_path(tmp_path):
    wheel, env = install(tmp_path, {"CC": "false"})
    assert wheel.endswith("py3-none-any.whl")
    script = (
        "import hebbsim\ntry: hebbsim.Simulation({})\nexcept hebbsim.SimulationError as error: print(error)"
    )
    assert "libhdf5-openmpi-dev" in call(tmp_path / "venv/bin/python", "-c", script, env=env | {"PATH": ""})
    follow_page(tmp_path, env | {"PATH": f"{env['PATH']}:{BUILD}"})
