# preci_benchmarks(PROGRAM FOLDER) makes a program of the folder's sources.
function(preci_benchmarks program folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  preci_unit(units ${program} ${sources})
  add_executable(${program} ${units})
  target_compile_options(${program} PRIVATE ${PRECI_WARNINGS})
  target_link_options(${program} PRIVATE ${PRECI_QUICK_LINK})
endfunction()

preci_benchmarks(preci_bench .)
target_compile_definitions(preci_bench PRIVATE PRECI_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(preci_bench PRIVATE preci_api preci_surrogate benchmark::benchmark_main)

# PRECI, through its public API, beside other databases.
preci_benchmarks(preci_peers peers)
pkg_check_modules(peers REQUIRED IMPORTED_TARGET sqlite3 lmdb)
target_link_libraries(preci_peers PRIVATE preci_test_support preci::plugin PkgConfig::peers benchmark::benchmark)
add_dependencies(preci_peers preci)
