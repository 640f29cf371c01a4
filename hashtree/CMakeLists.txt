preci_layer(hashtree HOT SOURCES geometry.cpp hash_tree.cpp range.cpp slot.cpp USES preci_storage)
