preci_layer(server SOURCES conversation.cpp extended_query.cpp results.cpp server.cpp startup.cpp wire.cpp USES preci_api)
target_link_libraries(preci_server PRIVATE Boost::headers)
