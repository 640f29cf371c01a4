add_executable(preci_bench algebra.cpp insert_scaling.cpp large_database.cpp layouts.cpp network.cpp page_accesses.cpp
  queries.cpp recovery.cpp rules.cpp workload.cpp)
target_compile_options(preci_bench PRIVATE ${PRECI_WARNINGS})
target_compile_definitions(preci_bench PRIVATE PRECI_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(preci_bench PRIVATE preci_api preci_surrogate benchmark::benchmark_main)
