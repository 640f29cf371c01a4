preci_layer(layout
  SOURCES builder.cpp indexed_linkset.cpp layout.cpp parts.cpp stored_relation.cpp verifier.cpp
  USES preci_schema)
target_link_libraries(preci_layout PRIVATE preci_surrogate preci_hashtree)
