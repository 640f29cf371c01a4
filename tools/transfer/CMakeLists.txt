preci_layer(transfer
  FOLDERS files values readers screening
  USES preci_api)
target_link_libraries(preci_transfer PRIVATE preci_relational nlohmann_json::nlohmann_json)
