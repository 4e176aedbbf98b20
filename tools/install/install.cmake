# What `cmake --install` puts in a prefix, and the Debian package of the same. Nothing installed names the
# prefix, so it can be chosen at install time, or moved afterwards.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hebbsim)

# On a cluster, MPI and HDF5 come from modules, outside the loader's path.
if(NOT DEFINED CMAKE_INSTALL_RPATH_USE_LINK_PATH)
  set_target_properties(hebbsim hebbsim_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()
install(TARGETS hebbsim)
install(TARGETS hebbsim_library EXPORT hebbsim-targets)
install(DIRECTORY include/hebbsim TYPE INCLUDE)

install(EXPORT hebbsim-targets NAMESPACE hebbsim:: DESTINATION ${package_dir})
write_basic_package_version_file(generated/hebbsim-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${here}/hebbsim-config.cmake ${PROJECT_BINARY_DIR}/generated/hebbsim-config-version.cmake
        DESTINATION ${package_dir})

# MPI's own pkg-config name differs from site to site, so the flags of this build's MPI are written out.
set(pc_dir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pc_to_prefix ${pc_dir} ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH prefix_to_lib ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH prefix_to_include ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_cflags)
list(JOIN mpi_cflags " " mpi_cflags)
list(JOIN MPI_C_LIBRARIES " " mpi_libs)
configure_file(${here}/hebbsim.pc.in generated/hebbsim.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/generated/hebbsim.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

configure_file(${here}/hebbsim.1.in generated/hebbsim.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/generated/hebbsim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${here}/completion.bash RENAME hebbsim
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/hebbsim USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs/ TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hebbsim contributors")
set(CPACK_PACKAGE_DESCRIPTION "Simulates networks of cell assemblies with MPI and OpenMP, and writes HDF5.
This package has the program, the C library, the example jobs and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin) # for mpirun, which no library names
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libopenmpi-dev, hdf5-tools, bash-completion")
include(CPack)
