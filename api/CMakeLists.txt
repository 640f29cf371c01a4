preci_layer(api SOURCES client.cpp connection.cpp connection_storage.cpp derivation_printer.cpp remote.cpp request.cpp USES preci_interfaces)
target_link_libraries(preci_api PRIVATE preci_algebra preci_codasyl preci_relational PkgConfig::libpq)
