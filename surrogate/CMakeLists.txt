preci_layer(surrogate HOT
  SOURCES hashed_store.cpp hashed_store_load.cpp hashed_store_verify.cpp home_model.cpp slot_pages.cpp slot_table.cpp
  USES preci_storage)
