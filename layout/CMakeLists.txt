preci_layer(layout HOT
  FOLDERS transformations paths
  USES preci_schema)
target_link_libraries(preci_layout PRIVATE preci_surrogate preci_hashtree PkgConfig::lz4 PkgConfig::zstd)
