preci_layer(storage
  SOURCES area.cpp btree.cpp btree_node.cpp buffer_pool.cpp checkpoint_files.cpp heap.cpp key_model.cpp log.cpp
          pager.cpp posix_file_system.cpp record_format.cpp record_page.cpp segment.cpp sorter.cpp storage.cpp
  USES preci_base)
