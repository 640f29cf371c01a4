preci_layer(interfaces
  SOURCES environment.cpp interface.cpp placeholders.cpp registry.cpp settings.cpp wire_values.cpp
  USES preci_query)
target_compile_definitions(preci_interfaces PRIVATE PRECI_VERSION="${PROJECT_VERSION}")
