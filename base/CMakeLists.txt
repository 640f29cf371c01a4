preci_layer(base HOT
  SOURCES archive.cpp array.cpp batch.cpp binary.cpp cast.cpp collation.cpp datetime.cpp decimal.cpp error.cpp
          hash.cpp interval.cpp json.cpp key.cpp names.cpp parsing.cpp scram.cpp source.cpp source_stream.cpp text.cpp
          time_zone.cpp type.cpp value.cpp wide_encoding.cpp
  USES fmt::fmt Boost::headers)
target_link_libraries(preci_base PRIVATE PkgConfig::xxhash PkgConfig::libcrypto antlr::runtime ${CCTZ_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(preci_base SYSTEM PRIVATE ${icu_INCLUDE_DIRS})
