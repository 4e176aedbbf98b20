# Each fuzz_NAME.c is a target, and inputs/NAME holds its seeds and all that it has ever found; a model keeps its own
# in tests/models/MODEL/fuzz/NAME. tools/fuzz builds the targets for libFuzzer. In any other build each is a test that
# replays those inputs.
add_library(hebbsim_fuzz_support OBJECT support.c forge.c mutate.c
  $<$<NOT:$<BOOL:${HEBBSIM_FUZZ}>>:replay.c>)
target_link_libraries(hebbsim_fuzz_support PUBLIC hebbsim_internal)
target_link_options(hebbsim_fuzz_support INTERFACE
  LINKER:--wrap=hebb_open_text,--wrap=hebb_h5_is_hdf5 $<$<BOOL:${HEBBSIM_FUZZ}>:-fsanitize=fuzzer>)

file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
foreach(source IN LISTS targets)
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE "fuzz_" "" folder ${name})
  file(GLOB inputs CONFIGURE_DEPENDS inputs/${folder}/* ../models/*/fuzz/${folder}/*)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE hebbsim_fuzz_support)
  add_test(NAME ${name} COMMAND ${name} ${inputs})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endforeach()
target_compile_definitions(fuzz_checkpoint PRIVATE MODEL_TESTS="${PROJECT_SOURCE_DIR}/tests/models")
