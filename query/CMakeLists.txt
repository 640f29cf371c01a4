preci_layer(query HOT
  FOLDERS patterns functions plan aggregates operators optimizer execution explain
  USES preci_core)
target_link_libraries(preci_query PRIVATE PkgConfig::re2 PkgConfig::libcrypto)
target_compile_definitions(preci_query PRIVATE PRECI_VERSION="${PROJECT_VERSION}")
