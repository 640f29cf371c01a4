# README.md says where a test belongs. A new file in one of these folders is found without any change here.
include(GoogleTest)

# The tests' own code is quicker to compile so, and takes little of their time.
add_compile_options(${PRECI_WARNINGS} $<$<CONFIG:Release>:-O1>)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
preci_unit(support_unit support ${support_sources})
add_library(preci_test_support STATIC ${support_unit})
set(PRECI_POSTGRES_PROGRAMS /usr/lib/postgresql/15/bin CACHE PATH "The folder of PostgreSQL 15's initdb and postgres")
target_compile_definitions(preci_test_support PUBLIC PRECI_POSTGRES_PROGRAMS="${PRECI_POSTGRES_PROGRAMS}"
  PRECI_SOURCE_DIR="${PROJECT_SOURCE_DIR}" PRECI_BINARY_DIR="${PROJECT_BINARY_DIR}" PRECI_COMMAND="$<TARGET_FILE:preci>")
target_link_libraries(preci_test_support PUBLIC preci_cli preci_surrogate preci_hashtree preci::plugin GTest::gmock_main
  PkgConfig::libpq PkgConfig::zstd ${CMAKE_DL_LIBS})
target_precompile_headers(preci_test_support PRIVATE <filesystem> <fstream> <future> <random> <gmock/gmock.h>
  support/test_database.h)

if(PRECI_SANITIZE STREQUAL "fuzz")
  file(GLOB sources CONFIGURE_DEPENDS fuzz/*_targets.cpp)
  add_executable(preci_fuzz fuzz/main.cpp ${sources})
  target_link_libraries(preci_fuzz PRIVATE preci_test_support -fsanitize=fuzzer)
  return()
endif()

# preci_suite(FOLDER [ALSO layer...] [EXCEPT file...]) makes the program NAME_tests of the sources in the folder and below,
# where NAME is the folder's last part. `make test LAYER=NAME` runs it, and so does that of each layer that it ALSO tests.
function(preci_suite folder)
  cmake_parse_arguments(PARSE_ARGV 1 SUITE "" "" "ALSO;EXCEPT")
  cmake_path(GET folder FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX /programs/)
  list(REMOVE_ITEM sources ${SUITE_EXCEPT})
  preci_unit(unit ${name}_tests ${sources})
  add_executable(${name}_tests ${unit})
  target_precompile_headers(${name}_tests REUSE_FROM preci_test_support)
  target_link_libraries(${name}_tests PRIVATE preci_test_support)
  target_link_options(${name}_tests PRIVATE ${PRECI_QUICK_LINK})
  add_dependencies(${name}_tests preci)
  string(JOIN "," layers ${name} ${SUITE_ALSO})
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
    PROPERTIES TIMEOUT 900 LABELS ${layers})
endfunction()

# Those with several threads, which ThreadSanitizer also runs.
preci_suite(storage ALSO hashtree)
preci_suite(concurrent)
preci_suite(tools/server)
if(PRECI_SANITIZE STREQUAL "thread")
  return()
endif()

preci_suite(base)
preci_suite(schema)
preci_suite(hashtree)
preci_suite(layout ALSO surrogate)
preci_suite(core)
preci_suite(query)
preci_suite(interfaces ALSO schema algebra codasyl relational)
preci_suite(algebra)
preci_suite(codasyl)
preci_suite(relational)
preci_suite(tools/precompiler)
preci_suite(tools/transfer)
preci_suite(tools/cli)
preci_suite(oracle ALSO base query relational)
preci_suite(clients ALSO server)
preci_suite(released)

preci_suite(fuzz EXCEPT fuzz/main.cpp)
# Only `make fuzz` links this, but every build checks it.
add_library(preci_fuzz_main OBJECT fuzz/main.cpp)
target_link_libraries(preci_fuzz_main PRIVATE preci_base)

if(PRECI_SANITIZE)
  preci_suite(api EXCEPT api/c/faulty_plugin.cpp api/package_test.cpp)
else()
  preci_suite(api EXCEPT api/c/faulty_plugin.cpp)
endif()
preci_hosts_plugins(api_tests)
add_library(faulty_plugin MODULE api/c/faulty_plugin.cpp)
target_link_libraries(faulty_plugin PRIVATE preci::plugin)
target_compile_definitions(api_tests PRIVATE ADABAS_PLUGIN="$<TARGET_FILE:adabas>" FAULTY_PLUGIN="$<TARGET_FILE:faulty_plugin>")
add_dependencies(api_tests adabas faulty_plugin)

add_test(NAME Tour COMMAND ${PROJECT_SOURCE_DIR}/examples/tour $<TARGET_FILE:preci>)
if(NOT PRECI_SANITIZE)
  file(GLOB_RECURSE pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/docs/*.md)
  foreach(page README.md CHANGELOG.md ${pages})
    add_test(NAME Manual/${page} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_EXPAND_LISTS
      COMMAND tests/docs/run_page $<$<STREQUAL:${page},README.md>:--twice> $<TARGET_FILE:preci> ${page})
    set_tests_properties(Manual/${page} PROPERTIES TIMEOUT 300 LABELS docs)
  endforeach()
endif()
