"""The build refuses libraries that would compile but not work."""

import re
from pathlib import Path

import pytest
from as_user import call
from launch import ROOT

PROJECT = f"""
cmake_minimum_required(VERSION 3.20)
project(probe C)
list(APPEND CMAKE_MODULE_PATH ${{PROJECT_SOURCE_DIR}})
include("{ROOT}/tools/install/dependencies.cmake")
"""


@pytest.fixture
def configure(write_job, tmp_path):
    """With a made-up HDF5, and without the slow searches for MPI and OpenMP. Returns CMake's words."""

    def with_libraries(*options, hdf5="1.10.8", parallel="ON", status=1):
        write_job(PROJECT, "CMakeLists.txt")
        write_job(f"set(HDF5_VERSION {hdf5})\nset(HDF5_IS_PARALLEL {parallel})\n", "FindHDF5.cmake")
        for name in ("MPI", "OpenMP"):
            write_job("", f"Find{name}.cmake")
        command = ("cmake", "-S", tmp_path, "-B", tmp_path / "build", *options)
        return " ".join(call("sh", "-c", '"$@" 2>&1', "sh", *command, status=status).split())

    return with_libraries


def test_hdf5_must_be_parallel_and_new_enough(configure):
    assert "needs parallel HDF5" in configure(parallel="OFF")
    for version in ("1.8.21", "1.10.6", "1.12.0"):
        assert re.search(f"needs HDF5 1.10.7 .* is {version}. .*HDF5_ROOT", configure(hdf5=version))
    for version in ("1.10.7", "2.0.0"):
        configure(hdf5=version, status=0)


def test_the_header_of_metis_must_fit_its_library(configure, write_job, tmp_path):
    header = Path("/usr/include/metis.h").read_text()
    write_job(header.replace("#define IDXTYPEWIDTH 32", "#define IDXTYPEWIDTH 64"), "metis.h")
    said = configure(f"-DMETIS_INCLUDE_DIR={tmp_path}")
    assert "the header has indices of 64 bits, and the library of 32" in said

    source = "void METIS_SetDefaultOptions(long *options) { for (int i = 0; i < 40; i++) options[i] = -1; }"
    call("cc", "-shared", "-fPIC", write_job(source, "wide.c"), "-o", tmp_path / "libwide.so")
    configure(f"-DMETIS_LIBRARY={tmp_path}/libwide.so", status=0)
    said = configure("-DMETIS_INCLUDE_DIR=/usr/include")
    assert "the header has indices of 32 bits, and the library of 64" in said
