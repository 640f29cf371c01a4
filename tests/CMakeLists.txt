# The folders mirror the layers. scripts/ holds behaviour tests as data; interfaces/script_test.cpp runs them.
include(GoogleTest)

preci_units(units support oracle/postgres.cpp oracle/query_generator.cpp
  support/memory_file_system.cpp support/other_zstd.cpp support/process.cpp support/random_keys.cpp
  support/random_storage.cpp support/scenario.cpp support/test_database.cpp support/variations.cpp)
add_library(preci_test_support STATIC ${units})
target_compile_options(preci_test_support PUBLIC ${PRECI_WARNINGS})
set(PRECI_POSTGRES_PROGRAMS /usr/lib/postgresql/15/bin CACHE PATH "The folder of PostgreSQL 15's initdb and postgres")
target_compile_definitions(preci_test_support PUBLIC PRECI_POSTGRES_PROGRAMS="${PRECI_POSTGRES_PROGRAMS}"
  PRECI_SOURCE_DIR="${PROJECT_SOURCE_DIR}" PRECI_COMMAND="$<TARGET_FILE:preci>")
target_link_libraries(preci_test_support PUBLIC preci_cli preci_surrogate preci_hashtree GTest::gmock_main PkgConfig::libpq
  PkgConfig::zstd ${CMAKE_DL_LIBS})

if(PRECI_SANITIZE STREQUAL "fuzz")
  add_executable(preci_fuzz fuzz/main.cpp fuzz/targets.cpp)
  target_link_libraries(preci_fuzz PRIVATE preci_test_support -fsanitize=fuzzer)
  return()
endif()

function(preci_tests name)
  preci_units(units ${name} ${ARGN})
  add_executable(${name} ${units})
  target_link_libraries(${name} PRIVATE preci_test_support)
  add_dependencies(${name} preci)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES TIMEOUT 900)
endfunction()

# Those with several threads, which ThreadSanitizer also runs.
preci_tests(preci_concurrent_tests
  concurrent/anomaly_test.cpp concurrent/large_query_test.cpp concurrent/restructuring_test.cpp concurrent/scenario_test.cpp
  concurrent/stress_test.cpp
  server/message_test.cpp server/protocol_test.cpp server/security_test.cpp server/serving_test.cpp storage/log_test.cpp)
if(PRECI_SANITIZE STREQUAL "thread")
  return()
endif()

preci_tests(preci_tests
  base/archive_test.cpp base/text_test.cpp base/value_test.cpp
  storage/buffer_pool_test.cpp storage/folder_test.cpp storage/index_test.cpp storage/sorter_test.cpp
  hashtree/hash_tree_test.cpp layout/linkset_test.cpp layout/record_store_test.cpp
  core/advice_test.cpp core/assertion_test.cpp core/independence_test.cpp core/privilege_test.cpp core/restructuring_test.cpp
  core/crash_simulator.cpp core/crash_test.cpp core/definition_test.cpp
  core/failure_test.cpp core/random_test.cpp core/recovery_test.cpp
  core/replay_test.cpp core/sequence_test.cpp core/session_test.cpp core/snapshot_test.cpp released/upgrade_test.cpp
  codasyl/ddl_test.cpp codasyl/dialect_test.cpp codasyl/model.cpp codasyl/random_program_test.cpp
  algebra/algebra_test.cpp algebra/naive_algebra.cpp
  query/planning_test.cpp
  interfaces/copy_test.cpp interfaces/input_test.cpp interfaces/schema_test.cpp interfaces/script_test.cpp
  cli/command_test.cpp cli/shell_test.cpp transfer/dump_test.cpp transfer/fixed_test.cpp transfer/readings_test.cpp
  transfer/transfer_test.cpp
  fuzz/replay_test.cpp fuzz/targets.cpp)
# Only `make fuzz` links it, but every build checks it.
add_library(preci_fuzz_main OBJECT fuzz/main.cpp)
target_link_libraries(preci_fuzz_main PRIVATE preci_base)
preci_tests(preci_api_tests api/navigation_test.cpp api/plugin_test.cpp api/statement_test.cpp)
preci_hosts_plugins(preci_api_tests)
target_link_libraries(preci_api_tests PRIVATE preci::plugin)
add_library(faulty_plugin MODULE api/faulty_plugin.cpp)
target_link_libraries(faulty_plugin PRIVATE preci::plugin)
target_compile_definitions(preci_api_tests PRIVATE
  ADABAS_PLUGIN="$<TARGET_FILE:adabas>" FAULTY_PLUGIN="$<TARGET_FILE:faulty_plugin>")
add_dependencies(preci_api_tests adabas faulty_plugin)
if(NOT PRECI_SANITIZE)
  target_sources(preci_api_tests PRIVATE api/package_test.cpp)
  target_compile_definitions(preci_api_tests PRIVATE PRECI_BINARY_DIR="${PROJECT_BINARY_DIR}")
  add_dependencies(preci_api_tests preci_library)
endif()
preci_tests(preci_precompiler_tests
  precompiler/cobol_data_test.cpp precompiler/module_test.cpp precompiler/program_test.cpp precompiler/run_unit_test.cpp
  precompiler/source_test.cpp)
target_link_libraries(preci_precompiler_tests PRIVATE preci::plugin)
target_compile_definitions(preci_precompiler_tests PRIVATE PRECI_IS_SANITIZED=$<IF:$<BOOL:${PRECI_SANITIZE}>,true,false>)
preci_tests(preci_oracle_tests
  clients/client_test.cpp oracle/answers.cpp oracle/oracle_test.cpp oracle/random_query_test.cpp)
add_test(NAME Tour COMMAND ${PROJECT_SOURCE_DIR}/examples/tour $<TARGET_FILE:preci>)
