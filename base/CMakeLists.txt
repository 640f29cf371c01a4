preci_layer(base HOT
  FOLDERS support text numbers time values parsing
  USES fmt::fmt Boost::headers)
target_link_libraries(preci_base PRIVATE PkgConfig::xxhash PkgConfig::libcrypto antlr::runtime ${CCTZ_LIBRARY} ${CMAKE_DL_LIBS}
  nlohmann_json::nlohmann_json utf8cpp)
target_include_directories(preci_base SYSTEM PRIVATE ${icu_INCLUDE_DIRS})
