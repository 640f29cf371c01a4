preci_layer(storage HOT
  SOURCES area.cpp area_folders.cpp backup.cpp btree.cpp btree_node.cpp buffer_pool.cpp checkpoint_files.cpp crew.cpp
          direct_file.cpp direct_page.cpp file_system.cpp first_entries.cpp heap.cpp key_model.cpp latch.cpp lock_manager.cpp
          log.cpp log_folder.cpp log_sources.cpp page_arena.cpp pager.cpp posix_file_system.cpp record_format.cpp
          record_page.cpp record_selector.cpp segment.cpp sequential_file.cpp sequential_store.cpp sieve.cpp
          sorter.cpp spool.cpp
          storage.cpp unsorted_list.cpp
  USES preci_base Threads::Threads)
