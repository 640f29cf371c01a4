preci_layer(api SOURCES connection.cpp USES preci_interfaces)
target_link_libraries(preci_api PRIVATE preci_algebra preci_codasyl preci_relational)
