# Everything comes from the system; cmake/setup installs it on Debian 12.
find_package(Boost 1.81 REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(libedit REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(libcrypto REQUIRED IMPORTED_TARGET libcrypto)
find_library(CCTZ_LIBRARY cctz REQUIRED)

find_program(ANTLR_TOOL antlr4 REQUIRED)
find_path(ANTLR_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR_LIBRARY antlr4-runtime REQUIRED)
add_library(antlr::runtime UNKNOWN IMPORTED)
set_target_properties(antlr::runtime PROPERTIES
  IMPORTED_LOCATION ${ANTLR_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${ANTLR_INCLUDE_DIR})

if(PRECI_TESTS)
  find_package(GTest REQUIRED)
  find_package(benchmark REQUIRED)
endif()
