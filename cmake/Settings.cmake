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
  # ccache takes on precompiled headers only with these settings.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_DEPEND=1 CCACHE_INODECACHE=1
    CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
endif()

# Collecting its garbage less often saves GCC a tenth of its time, and takes it to about 1 GB.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=786432>)
# This lets ccache keep Clang's precompiled headers.
add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-Xclang -fno-pch-timestamp>")
# RE2 asks for this, and a precompiled header serves only the files that have its own flags.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-pthread>)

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
  # Undefined behaviour traps, and AddressSanitizer then reports the line as "ILL". Messages would double the code's size.
  add_compile_options(-fsanitize=address,undefined -fsanitize-undefined-trap-on-error -fno-omit-frame-pointer)
  # The checks on each use of a pointer take a quarter of the build. Only the HOT layers do arithmetic on raw bytes and
  # need them; elsewhere AddressSanitizer finds the same faults.
  set(pointer_checks null,alignment,pointer-overflow,object-size)
  add_compile_options(-fno-sanitize=${pointer_checks})
  set(PRECI_HOT_CHECKS -fsanitize=${pointer_checks})
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address)
endif()

# There are many test programs, and with sanitizers all programs are large.
find_program(MOLD mold)
set(PRECI_QUICK_LINK $<$<BOOL:${MOLD}>:-fuse-ld=mold>)
if(PRECI_SANITIZE)
  # Many tests start the command, which starts several times as fast with no addresses to relocate.
  add_link_options(${PRECI_QUICK_LINK} $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-no-pie>)
endif()
