preci_layer(api HOT
  FOLDERS client service c
  USES preci_interfaces)
target_link_libraries(preci_api PRIVATE preci_algebra preci_codasyl preci_relational PkgConfig::libpq ${CMAKE_DL_LIBS})
target_compile_definitions(preci_api PRIVATE PRECI_VERSION="${PROJECT_VERSION}")

# preci_hosts_plugins(PROGRAM) gives a program all of the C API, for plug-ins to call.
function(preci_hosts_plugins program)
  set_property(TARGET ${program} PROPERTY LINK_LIBRARY_OVERRIDE_preci_api WHOLE_ARCHIVE)
  target_link_options(${program} PRIVATE "LINKER:--export-dynamic-symbol=preci_*")
endfunction()

# The headers alone. A plug-in gets the functions from whatever loads it.
add_library(preci_plugin INTERFACE)
target_sources(preci_plugin INTERFACE
  FILE_SET HEADERS BASE_DIRS include FILES include/preci.h include/preci.hpp include/preci_host.h include/preci_plugin.h)
set_target_properties(preci_plugin PROPERTIES EXPORT_NAME plugin)
add_library(preci::plugin ALIAS preci_plugin)

if(PRECI_SANITIZE STREQUAL "thread")
  return()
endif()

add_library(preci_library SHARED include/preci.h)
target_link_libraries(preci_library PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,preci_api> PUBLIC preci_plugin)
target_link_options(preci_library PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--no-undefined LINKER:-z,nodelete)
set_target_properties(preci_library PROPERTIES
  OUTPUT_NAME preci EXPORT_NAME preci SOVERSION 1 LINKER_LANGUAGE CXX LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_library(preci::preci ALIAS preci_library)
