preci_layer(interfaces USES preci_query)
target_compile_definitions(preci_interfaces PRIVATE PRECI_VERSION="${PROJECT_VERSION}")
