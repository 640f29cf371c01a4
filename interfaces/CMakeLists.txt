preci_layer(interfaces SOURCES environment.cpp registry.cpp USES preci_query)
