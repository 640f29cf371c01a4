preci_layer(server ALONE server.cpp USES preci_api)
target_link_libraries(preci_server PRIVATE Boost::headers PkgConfig::libssl PkgConfig::libcrypto)
# One thread runs all of Asio's handlers, so they need no fences, which ThreadSanitizer cannot follow.
target_compile_definitions(preci_server PRIVATE BOOST_ASIO_DISABLE_FENCED_BLOCK)
