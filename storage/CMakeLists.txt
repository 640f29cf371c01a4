preci_layer(storage
  SOURCES area.cpp backup.cpp btree.cpp btree_node.cpp buffer_pool.cpp checkpoint_files.cpp file_system.cpp heap.cpp
          key_model.cpp lock_manager.cpp log.cpp log_folder.cpp log_sources.cpp pager.cpp posix_file_system.cpp
          record_format.cpp record_page.cpp segment.cpp sorter.cpp spool.cpp storage.cpp
  USES preci_base Threads::Threads)
