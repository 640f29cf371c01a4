cmake_minimum_required(VERSION 3.25)
project(preci VERSION 0.1.0 LANGUAGES CXX)

option(PRECI_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(PRECI_WERROR "Treat warnings as errors" OFF)
set(PRECI_SANITIZE OFF CACHE STRING "ON for AddressSanitizer and UndefinedBehaviorSanitizer; fuzz for those and libFuzzer; or thread")

include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)

# From the bottom layer up; docs/architecture.md says who may use whom.
preci_precompile(base base/values/batch.h)
foreach(layer base storage schema surrogate hashtree layout core)
  add_subdirectory(${layer})
endforeach()
preci_precompile(query query/execution/execution.h query/functions/functions.h)
foreach(layer query interfaces algebra codasyl relational api tools/server tools/precompiler tools/transfer tools/cli)
  add_subdirectory(${layer})
endforeach()

if(NOT PRECI_SANITIZE)
  include(cmake/Packages.cmake)
endif()

if(PRECI_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
  if(NOT PRECI_SANITIZE)
    add_subdirectory(bench)
  endif()
endif()
