# The folders mirror the layers. scripts/ holds behaviour tests as data; interfaces/script_test.cpp runs them.
add_executable(preci_tests
  support/memory_file_system.cpp support/random_keys.cpp support/test_database.cpp
  base/text_test.cpp base/value_test.cpp
  storage/buffer_pool_test.cpp storage/index_test.cpp storage/log_test.cpp storage/sorter_test.cpp
  surrogate/hashed_store_test.cpp hashtree/hash_tree_test.cpp
  core/failure_test.cpp core/random_test.cpp core/session_test.cpp
  interfaces/input_test.cpp interfaces/schema_test.cpp interfaces/script_test.cpp
  cli/command_test.cpp)
target_compile_options(preci_tests PRIVATE ${PRECI_WARNINGS})
target_compile_definitions(preci_tests PRIVATE PRECI_SOURCE_DIR="${PROJECT_SOURCE_DIR}" PRECI_COMMAND="$<TARGET_FILE:preci>")
target_link_libraries(preci_tests PRIVATE preci_cli preci_surrogate preci_hashtree GTest::gmock_main)
add_dependencies(preci_tests preci)

include(GoogleTest)
gtest_discover_tests(preci_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
add_test(NAME Tour COMMAND ${PROJECT_SOURCE_DIR}/examples/tour $<TARGET_FILE:preci>)
