"""Builds the engine into the package where that can be done. pyproject.toml has all else.

HEBBSIM_ENGINE=no leaves it out, and HEBBSIM_ENGINE=yes makes it an error if it cannot be built.
HEBBSIM_BUILD names a build folder that CMake has configured, to take the engine from.
"""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import setuptools  # type: ignore[import-untyped, unused-ignore]
from setuptools.command import build_py, install_scripts  # type: ignore[import-untyped, unused-ignore]

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parent.parent
BUILD = Path(os.environ.get("HEBBSIM_BUILD") or HERE / "build" / "engine")
WANTED = os.environ.get("HEBBSIM_ENGINE", "auto")


def find_obstacle() -> str | None:
    """Why the engine cannot be built, if it cannot."""
    if "HEBBSIM_BUILD" in os.environ:
        return None if (BUILD / "CMakeCache.txt").exists() else f"CMake has not configured {BUILD}"
    if not (SOURCE / "include" / "hebbsim").is_dir():
        return "its source is not beside this package"
    if not shutil.which("cmake"):
        return "there is no cmake on the PATH"
    command = ["cmake", "-S", str(SOURCE), "-B", str(BUILD), "-DBUILD_TESTING=OFF"]
    configured = subprocess.run(command, capture_output=True, text=True, check=False)
    return f"CMake says:\n{configured.stderr}" if configured.returncode else None


def has_engine() -> bool:
    if WANTED not in ("auto", "yes", "no"):
        sys.exit(f'HEBBSIM_ENGINE is "{WANTED}"; use yes, no or auto')
    if WANTED == "no":
        return False
    if obstacle := find_obstacle():
        message = (
            f"The engine cannot be built: {obstacle}\n"
            + runpy.run_path(str(HERE / "hebbsim/needs.py"))["NEEDS"]
        )
        if WANTED == "yes":
            sys.exit(message)
        print(f"{message}\nThe package will still read and plot results.", file=sys.stderr)
    return not obstacle


class WithLibrary(build_py.build_py):  # type: ignore[misc, unused-ignore]
    def run(self) -> None:
        super().run()
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        targets = ["--target", "hebbsim", "hebbsim_library"]
        subprocess.run(["cmake", "--build", str(BUILD), "--parallel", jobs, *targets], check=True)
        folder = Path(self.build_lib, "hebbsim", "engine")
        folder.mkdir(exist_ok=True)
        shutil.copy(BUILD / "libhebbsim.so.1", folder)


class WithProgram(install_scripts.install_scripts):  # type: ignore[misc, unused-ignore]
    def run(self) -> None:
        super().run()
        os.makedirs(self.install_dir, exist_ok=True)
        self.outfiles.append(shutil.copy(BUILD / "hebbsim", self.install_dir))


class ForThisPlatform(setuptools.Distribution):  # type: ignore[misc, unused-ignore]
    def has_ext_modules(self) -> bool:
        return True


if has_engine():
    setuptools.setup(
        distclass=ForThisPlatform, cmdclass={"build_py": WithLibrary, "install_scripts": WithProgram}
    )
else:
    setuptools.setup()
