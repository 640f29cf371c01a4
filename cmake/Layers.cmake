# Fits a static library to be part of a shared one, which then exports none of it.
function(preci_embeddable target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
endfunction()

# preci_precompile(NAME header...) precompiles the headers, with those of the standard library that most files use, for the
# layers that are made after it. The lint does without them, and so finds an #include that a unit lacks.
function(preci_precompile name)
  set(target preci_${name}_headers)
  file(CONFIGURE OUTPUT ${target}.cpp CONTENT "")
  add_library(${target} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${target}.cpp)
  preci_embeddable(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE fmt::fmt Boost::headers)
  target_precompile_headers(${target} PRIVATE <algorithm> <atomic> <chrono> <condition_variable> <deque> <filesystem>
    <functional> <map> <memory> <mutex> <numeric> <random> <set> <thread> <unordered_map> <variant> <fmt/format.h> ${ARGN})
  set(PRECI_PRECOMPILED ${target} PARENT_SCOPE)
endfunction()

# preci_unit(VARIABLE NAME file...) appends to the variable one source that includes the files. Reading the headers is most of
# what a file costs, so this makes building and linting about three times as fast. Unlike CMake's own unity files it has no
# absolute paths.
function(preci_unit variable name)
  if(NOT ARGN)
    return()
  endif()
  set(text)
  foreach(file IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH file NORMALIZE)
    cmake_path(RELATIVE_PATH file BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(APPEND text "#include \"${file}\"\n")
  endforeach()
  file(CONFIGURE OUTPUT ${name}_unit.cpp CONTENT "${text}")
  set(${variable} ${${variable}} ${CMAKE_CURRENT_BINARY_DIR}/${name}_unit.cpp PARENT_SCOPE)
endfunction()

# preci_layer(NAME [HOT] [FOLDERS folder...] [ALONE file...] USES target...) makes the library preci_NAME of the sources
# here and in those sub-folders, a unit for each, but for a main.cpp. A sub-folder may include only those listed before it, which .ci/includes
# checks. Files that are ALONE have settings of their own. A HOT layer has loops over records, and is optimized further.
function(preci_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 LAYER "HOT" "" "FOLDERS;ALONE;USES")
  set(units)
  foreach(folder . ${LAYER_FOLDERS})
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
    list(REMOVE_ITEM sources main.cpp ${LAYER_ALONE})
    string(REPLACE "_." "" unit ${name}_${folder})
    preci_unit(units ${unit} ${sources})
  endforeach()
  add_library(preci_${name} STATIC ${units} ${LAYER_ALONE})
  preci_embeddable(preci_${name})
  target_precompile_headers(preci_${name} REUSE_FROM ${PRECI_PRECOMPILED})
  target_include_directories(preci_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_options(preci_${name} PRIVATE ${PRECI_WARNINGS})
  if(LAYER_HOT)
    target_compile_options(preci_${name} PRIVATE $<$<CONFIG:Release>:-O3> ${PRECI_HOT_CHECKS})
  endif()
  target_link_libraries(preci_${name} PUBLIC ${LAYER_USES})
endfunction()

# preci_grammar(LAYER FOLDER GRAMMAR [IMPORTED.g4...]) generates the lexer and parser of FOLDER/GRAMMAR.g4, in namespace
# preci::grammar, for that layer alone. Generated code is a target of its own, to keep it
# apart from our warnings and checks.
function(preci_grammar layer grammar_folder grammar)
  set(grammars ${grammar}.g4 ${ARGN})
  list(TRANSFORM grammars PREPEND ${grammar_folder}/)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/generated)
  set(sources ${folder}/${grammar}Lexer.cpp ${folder}/${grammar}Parser.cpp)
  add_custom_command(
    OUTPUT ${sources} ${folder}/${grammar}Lexer.h ${folder}/${grammar}Parser.h
    COMMAND ${ANTLR_TOOL} -Werror -encoding UTF-8 -Dlanguage=Cpp -no-listener -no-visitor -package preci::grammar
            -o ${folder} ${grammar}.g4
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${grammar_folder}
    DEPENDS ${grammars}
    COMMENT "Generating the ${grammar} parser")
  add_library(preci_grammar_${grammar} STATIC ${sources})
  preci_embeddable(preci_grammar_${grammar})
  target_include_directories(preci_grammar_${grammar} SYSTEM PUBLIC ${folder})
  target_compile_options(preci_grammar_${grammar} PRIVATE -w)
  target_link_libraries(preci_grammar_${grammar} PUBLIC antlr::runtime)
  target_link_libraries(preci_${layer} PRIVATE preci_grammar_${grammar})
endfunction()

# preci_tree_stamp(SOURCE FILE...) defines PRECI_TREE_STAMP for the source that packs a layer's syntax trees
# (base/parsing/tree_archive.h). The files, which may be patterns, are those that decide what a text's tree is.
function(preci_tree_stamp source)
  set(shared support/archive.h support/comparison.h text/names.h parsing/tree_archive.h values/type.h)
  list(TRANSFORM shared PREPEND ${PROJECT_SOURCE_DIR}/base/)
  file(GLOB files ${ARGN} ${source} ${shared})
  set(hashes ${PROJECT_VERSION})
  foreach(file IN LISTS files)
    file(SHA256 ${file} hash)
    string(APPEND hashes ${hash})
  endforeach()
  string(SHA256 stamp ${hashes})
  string(SUBSTRING ${stamp} 0 12 stamp)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set_source_files_properties(${source} PROPERTIES COMPILE_DEFINITIONS PRECI_TREE_STAMP="${stamp}")
endfunction()
