# Fits a static library to be part of a shared one, which then exports none of it.
function(preci_embeddable target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
endfunction()

# preci_units(VARIABLE NAME file...) sets the variable to one source for each folder among the files, which includes that
# folder's. Reading the headers is most of what a file costs, so this makes building and linting about three times as fast.
# Unlike CMake's own unity files these have no absolute paths, so checkouts can share ccache's results.
function(preci_units variable name)
  file(RELATIVE_PATH here ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(files ${ARGN})
  list(SORT files)
  set(stems)
  foreach(file IN LISTS files)
    cmake_path(GET file PARENT_PATH folder)
    string(JOIN _ stem ${name} ${folder})
    list(APPEND stems ${stem})
    string(APPEND text_of_${stem} "#include \"${here}/${file}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES stems)
  set(units)
  foreach(stem IN LISTS stems)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/${stem}_unit.cpp)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text_of_${stem}}")
    list(APPEND units ${unit})
  endforeach()
  set(${variable} ${units} PARENT_SCOPE)
endfunction()

# preci_layer(NAME [HOT] [FOLDERS folder...] [ALONE file...] USES target...) makes the library preci_NAME of the sources
# here and in those sub-folders, but for a main.cpp. A sub-folder may include only those listed before it, which .ci/includes
# checks. Files that are ALONE have settings of their own. A HOT layer has loops over records, and is optimized further.
function(preci_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 LAYER "HOT" "" "FOLDERS;ALONE;USES")
  list(TRANSFORM LAYER_FOLDERS APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp ${patterns})
  list(REMOVE_ITEM sources main.cpp ${LAYER_ALONE})
  preci_units(units ${name} ${sources})
  add_library(preci_${name} STATIC ${units} ${LAYER_ALONE})
  preci_embeddable(preci_${name})
  target_include_directories(preci_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_options(preci_${name} PRIVATE ${PRECI_WARNINGS})
  if(LAYER_HOT)
    target_compile_options(preci_${name} PRIVATE $<$<CONFIG:Release>:-O3>)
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
