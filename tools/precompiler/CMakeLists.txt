preci_layer(precompiler
  FOLDERS common c cobol fortran
  USES preci_api preci_codasyl)

include(GNUInstallDirs)
file(RELATIVE_PATH library_from_command ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(preci_precompiler PRIVATE PRECI_LIBRARY_FROM_COMMAND="${library_from_command}")
