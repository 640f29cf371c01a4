cmake_minimum_required(VERSION 3.25)
project(adabas LANGUAGES CXX)

if(NOT TARGET preci::plugin)
  find_package(preci REQUIRED)
endif()

add_library(adabas MODULE adabas.cpp)
target_compile_features(adabas PRIVATE cxx_std_17)
target_link_libraries(adabas PRIVATE preci::plugin)
set_target_properties(adabas PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden)
