preci_layer(interfaces
  SOURCES environment.cpp interface.cpp placeholders.cpp registry.cpp settings.cpp wire_values.cpp USES preci_query)
set_source_files_properties(settings.cpp PROPERTIES COMPILE_DEFINITIONS PRECI_VERSION="${PROJECT_VERSION}")
