preci_layer(cli USES preci_server preci_precompiler preci_transfer)
target_link_libraries(preci_cli PRIVATE PkgConfig::libedit)

add_executable(preci main.cpp)
target_compile_options(preci PRIVATE ${PRECI_WARNINGS})
target_compile_definitions(preci PRIVATE PRECI_VERSION="${PROJECT_VERSION}")
target_link_libraries(preci PRIVATE preci_cli CLI11::CLI11)
set_target_properties(preci PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} EXPORT_NAME command)
preci_hosts_plugins(preci)
add_executable(preci::command ALIAS preci)
# `preci precompile --build` links programs with it.
if(TARGET preci_library)
  add_dependencies(preci preci_library)
endif()
