cmake_minimum_required(VERSION 3.25)
project(programs LANGUAGES C CXX)

if(NOT TARGET preci::preci)
  find_package(preci REQUIRED)
endif()

add_executable(boats boats.c)
target_link_libraries(boats PRIVATE preci::preci)

add_executable(logbook logbook.cpp)
target_compile_features(logbook PRIVATE cxx_std_17)
target_link_libraries(logbook PRIVATE preci::preci)
