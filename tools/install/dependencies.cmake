# Finds the libraries, and refuses those that would build but not work. A cluster often has several of each.
find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(Iconv REQUIRED) # part of the C library, unless another comes first, as in conda
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBCONFIG REQUIRED IMPORTED_TARGET libconfig)
pkg_check_modules(JSONC REQUIRED IMPORTED_TARGET json-c)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)

set(HDF5_PREFER_PARALLEL ON) # or CMake picks the serial build where both are installed
find_package(HDF5 REQUIRED COMPONENTS C)
set(remedy "Name another with -DHDF5_ROOT=PREFIX, in a new build folder.")
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "hebbsim needs parallel HDF5, but that in ${HDF5_INCLUDE_DIRS} is serial. ${remedy}")
elseif(HDF5_VERSION VERSION_LESS 1.10.7 OR HDF5_VERSION VERSION_EQUAL 1.12.0) # for H5Pset_file_locking
  message(FATAL_ERROR "hebbsim needs HDF5 1.10.7 or later, other than 1.12.0, but that in ${HDF5_INCLUDE_DIRS} is "
    "${HDF5_VERSION}. ${remedy}")
endif()

find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis HINTS ${METIS_INCLUDE_DIR}/../lib ${METIS_INCLUDE_DIR}/../lib64 REQUIRED)
if(NOT CMAKE_CROSSCOMPILING)
  try_run(metis_status metis_builds ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_LIST_DIR}/metis_probe.c
          CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${METIS_INCLUDE_DIR} LINK_LIBRARIES ${METIS_LIBRARY} m
          COMPILE_OUTPUT_VARIABLE metis_says RUN_OUTPUT_VARIABLE metis_run_says)
  if(metis_builds)
    set(metis_says ${metis_run_says})
  endif()
  if(NOT metis_builds OR NOT metis_status EQUAL 0)
    message(FATAL_ERROR "${METIS_INCLUDE_DIR}/metis.h does not fit ${METIS_LIBRARY}: ${metis_says}\n"
      "Name a header and a library of one METIS 5, with -DMETIS_INCLUDE_DIR=FOLDER -DMETIS_LIBRARY=FILE.")
  endif()
endif()
