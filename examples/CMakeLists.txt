# In the tree, the examples are built with its warnings. Each of their folders also builds alone, against an installed PRECI.
if(PRECI_SANITIZE STREQUAL "thread")
  return()
endif()
add_compile_options(${PRECI_WARNINGS})
add_subdirectory(adabas)
if(NOT PRECI_SANITIZE)
  add_subdirectory(programs)
endif()
