cmake_minimum_required(VERSION 3.20)
project(hebbsim VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "An MPI cluster simulator for Hebbian cell assemblies")

option(HEBBSIM_WERROR "Treat warnings as errors" OFF)
option(HEBBSIM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(HEBBSIM_SANITIZE_THREADS "Build with ThreadSanitizer; needs Clang, whose OpenMP can tell it of barriers" OFF)
option(HEBBSIM_FUZZ "Build the targets of tests/fuzz for libFuzzer, with the sanitizers; needs Clang" OFF)
option(BUILD_TESTING "Build the unit tests, if CUnit is installed" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include(GNUInstallDirs)

include(tools/install/dependencies.cmake)

# What every part of hebbsim is built with. Contraction is off so that no result depends on the processor.
add_library(hebbsim_settings INTERFACE)
target_include_directories(hebbsim_settings INTERFACE include src .)
target_include_directories(hebbsim_settings SYSTEM INTERFACE ${METIS_INCLUDE_DIR})
target_compile_definitions(hebbsim_settings INTERFACE _GNU_SOURCE HEBB_VERSION="${PROJECT_VERSION}")
target_compile_options(hebbsim_settings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wvla
  -ffp-contract=off $<$<BOOL:${HEBBSIM_WERROR}>:-Werror>)
target_link_libraries(hebbsim_settings INTERFACE
  MPI::MPI_C OpenMP::OpenMP_C Threads::Threads HDF5::HDF5 PkgConfig::LIBCONFIG PkgConfig::JSONC PkgConfig::XXHASH
  Iconv::Iconv ${METIS_LIBRARY} m)
if(HEBBSIM_SANITIZE OR HEBBSIM_FUZZ)
  set(sanitize -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer
      $<$<BOOL:${HEBBSIM_FUZZ}>:-fsanitize=fuzzer-no-link>)
elseif(HEBBSIM_SANITIZE_THREADS)
  set(sanitize -fsanitize=thread)
endif()
if(sanitize)
  target_compile_options(hebbsim_settings INTERFACE ${sanitize})
  target_link_options(hebbsim_settings INTERFACE ${sanitize})
  # The sanitizers' checks keep loops from being vectorised, and Clang would warn of each.
  target_compile_options(hebbsim_settings INTERFACE $<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c partition/*.c)
file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c)
file(GLOB hot_sources CONFIGURE_DEPENDS
  src/engine/kernel*.c src/synapses/kernel*.c src/models/*/kernel*.c src/models/*/cell_*.c src/models/*/learning_*.c)
list(REMOVE_ITEM sources ${command_sources} ${hot_sources})

# Each folder of src/models is a model, and its model.c defines hebb_model_FOLDER. This lists them for the core.
file(GLOB models CONFIGURE_DEPENDS src/models/*/model.c)
list(TRANSFORM models REPLACE ".*/([^/]+)/model\\.c" "hebb_model_\\1")
list(JOIN models ", " declared)
list(JOIN models ", &" listed)
file(CONFIGURE OUTPUT generated/models.c CONTENT "#include \"config/model.h\"
extern const HebbModel ${declared};
const HebbModel *const hebb_models[] = {&${listed}, NULL};\n")
list(APPEND sources ${PROJECT_BINARY_DIR}/generated/models.c)

add_library(hebbsim_objects OBJECT ${sources})
target_link_libraries(hebbsim_objects PRIVATE hebbsim_settings)
set(objects $<TARGET_OBJECTS:hebbsim_objects>)

# The hot loops are built once for each instruction set, and chosen at run time: see src/base/isa.h.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
  set(avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl -mprefer-vector-width=512)
endif()
foreach(isa IN LISTS instruction_sets)
  add_library(hebbsim_${isa} OBJECT ${hot_sources})
  target_link_libraries(hebbsim_${isa} PRIVATE hebbsim_settings)
  target_compile_options(hebbsim_${isa} PRIVATE ${${isa}_flags})
  target_compile_definitions(hebbsim_${isa} PRIVATE HEBB_ISA_SUFFIX=${isa})
  list(APPEND objects $<TARGET_OBJECTS:hebbsim_${isa}>)
endforeach()

# Everything but the commands, for the program and the tests.
add_library(hebbsim_internal STATIC ${objects})
target_link_libraries(hebbsim_internal PUBLIC hebbsim_settings)

add_executable(hebbsim ${command_sources})
target_link_libraries(hebbsim PRIVATE hebbsim_internal)

# For tools/benchmark.
add_executable(hebbsim_inner_loop tools/bench/inner_loop.c)
target_link_libraries(hebbsim_inner_loop PRIVATE hebbsim_internal)

# The public library, which exports just what include/hebbsim declares.
add_library(hebbsim_library SHARED ${objects})
target_include_directories(hebbsim_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(hebbsim_library PUBLIC MPI::MPI_C PRIVATE hebbsim_settings)
target_link_options(hebbsim_library PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/tools/install/exports.map)
set_target_properties(hebbsim_library PROPERTIES
  OUTPUT_NAME hebbsim EXPORT_NAME hebbsim VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

include(tools/install/install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
