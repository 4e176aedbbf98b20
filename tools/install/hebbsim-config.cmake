# Defines the target hebbsim::hebbsim. The project that uses it must have the language C enabled.
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS C)
include("${CMAKE_CURRENT_LIST_DIR}/hebbsim-targets.cmake")
