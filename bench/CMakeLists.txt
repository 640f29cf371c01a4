preci_units(units bench algebra.cpp insert_scaling.cpp large_database.cpp layouts.cpp network.cpp page_accesses.cpp
  queries.cpp recovery.cpp rules.cpp workload.cpp)
add_executable(preci_bench ${units})
target_compile_options(preci_bench PRIVATE ${PRECI_WARNINGS})
target_compile_definitions(preci_bench PRIVATE PRECI_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(preci_bench PRIVATE preci_api preci_surrogate benchmark::benchmark_main)

# PRECI, through its public API, beside other databases.
preci_units(units peers peers/engines.cpp peers/lookups.cpp peers/pgbench.cpp peers/race.cpp peers/tpch.cpp
  peers/transactions.cpp)
add_executable(preci_peers ${units})
pkg_check_modules(peers REQUIRED IMPORTED_TARGET sqlite3 lmdb)
target_link_libraries(preci_peers PRIVATE preci_test_support preci::plugin PkgConfig::peers PkgConfig::libpq
  benchmark::benchmark)
add_dependencies(preci_peers preci)
