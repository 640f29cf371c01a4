preci_layer(layout HOT
  SOURCES address_converter.cpp augmentation.cpp builder.cpp collection.cpp division.cpp encoding.cpp extension.cpp
          extraction.cpp indexed_linkset.cpp layout.cpp long_keys.cpp partitioning.cpp parts.cpp pointer_arrays.cpp
          pointer_chains.cpp segmentation.cpp store_layer.cpp store_maker.cpp stored_relation.cpp verifier.cpp
  USES preci_schema)
target_link_libraries(preci_layout PRIVATE preci_surrogate preci_hashtree PkgConfig::lz4 PkgConfig::zstd)
