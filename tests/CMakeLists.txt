add_subdirectory(fuzz)

add_library(no_locks MODULE system/no_locks.c)
target_compile_definitions(no_locks PRIVATE _GNU_SOURCE)

# Its test builds it against an installed hebbsim. This tells clang-tidy how to read it.
add_library(api_probe OBJECT EXCLUDE_FROM_ALL system/api_probe.c)
target_link_libraries(api_probe PRIVATE hebbsim_settings)

add_executable(random_calls sanitized/random_calls.c)
target_link_libraries(random_calls PRIVATE hebbsim_internal)

add_library(slow_queue OBJECT EXCLUDE_FROM_ALL sanitized/slow_queue.c)
target_link_libraries(slow_queue PRIVATE hebbsim_settings)
if(HEBBSIM_SANITIZE_THREADS)
  target_link_libraries(hebbsim PRIVATE slow_queue)
  target_link_options(hebbsim PRIVATE LINKER:--wrap=hebb_work_queue_take)
endif()

# Each test_*.c, in unit or in a model's folder, is one CUnit program. The system tests, which launch real ranks, are
# run by tools/check.
pkg_check_modules(CUNIT IMPORTED_TARGET cunit)
if(NOT CUNIT_FOUND)
  message(STATUS "CUnit is not installed, so the unit tests will not be built")
  return()
endif()

add_library(hebbsim_test_support OBJECT unit/support.c)
target_include_directories(hebbsim_test_support PUBLIC unit)
target_link_libraries(hebbsim_test_support PUBLIC hebbsim_internal PkgConfig::CUNIT)

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c models/*/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE hebbsim_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endforeach()
