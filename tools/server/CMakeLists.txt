preci_layer(server
  SOURCES authentication.cpp conversation.cpp extended_query.cpp results.cpp startup.cpp tls.cpp wire.cpp
  ALONE server.cpp
  USES preci_api)
target_link_libraries(preci_server PRIVATE Boost::headers PkgConfig::libssl PkgConfig::libcrypto)
# One thread runs all of Asio's handlers, so they need no fences, which ThreadSanitizer cannot follow.
target_compile_definitions(preci_server PRIVATE BOOST_ASIO_DISABLE_FENCED_BLOCK)
