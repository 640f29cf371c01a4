preci_layer(transfer
  SOURCES csv.cpp csv_records.cpp database.cpp export.cpp field.cpp fixed_records.cpp import.cpp input_file.cpp
          json_records.cpp loader.cpp options.cpp output_file.cpp records.cpp spellings.cpp text_file.cpp
  USES preci_api)
target_link_libraries(preci_transfer PRIVATE preci_relational nlohmann_json::nlohmann_json)
