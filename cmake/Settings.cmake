# Compiler settings that every target shares.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Paths relative to the checkout let two checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
endif()

# ANTLR 4.7 generates u8"" literals that it passes as plain strings.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-fno-char8_t>)

# Aggregates here give their members defaults, and initializers rely on them.
set(PRECI_WARNINGS -Wall -Wextra -Wno-missing-field-initializers)
if(PRECI_WERROR)
  list(APPEND PRECI_WARNINGS -Werror)
endif()

if(PRECI_SANITIZE STREQUAL "thread")
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
elseif(PRECI_SANITIZE)
  if(PRECI_SANITIZE STREQUAL "fuzz")
    add_compile_options(-fsanitize=fuzzer-no-link -Wno-deprecated-declarations)
  endif()
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
