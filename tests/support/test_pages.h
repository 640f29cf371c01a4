#pragma once

#include <functional>

#include "storage/checkpoint/storage.h"
#include "storage/contract/structure.h"
#include "storage/work/sorter.h"
#include "tests/support/memory_file_system.h"

namespace preci::testing {

/// One structure in a database folder of its own, behind a pool of a few pages.
template <class Kind>
class TestPages {
 public:
  using Maker = std::function<std::shared_ptr<Kind>(storage::Pager&)>;

  explicit TestPages(Maker make, std::size_t pool_pages = 6) : make_(std::move(make)), pool_pages_(pool_pages) {
    open();
  }

  Kind* operator->() { return structure_.get(); }
  Kind& operator*() { return *structure_; }
  storage::BufferPool& pool() { return storage_->pager().pool(); }
  storage::Workspace workspace() { return {{&disk_, "db"}, 32U << 10}; }

  void checkpoint() {
    storage_->write(storage_->cut([&](storage::ImageWriter& writer) { structure_->save(writer); }));
  }

  void replace_with_empty() { structure_ = make_(storage_->pager()); }

  /// Forgets all since the last checkpoint, as a crash would.
  void reopen() {
    structure_.reset();
    open();
    storage::ImageReader reader = storage_->take_saved_state();
    structure_->restore(reader);
    storage_->replay([](storage::Lsn, std::string_view) {});
  }

  /// How many pages `work` reads from a cold pool.
  std::uint64_t accesses(FunctionRef<void()> work) {
    pool().evict_all();
    const std::uint64_t before = pool().misses();
    work();
    return pool().misses() - before;
  }

 private:
  void open() {
    storage_.emplace(storage::Folder{&disk_, "db"}, storage::IfMissing::create, pool_pages_ * storage::block_bytes,
                     [](std::string_view) {});
    structure_ = make_(storage_->pager());
  }

  Maker make_;
  std::size_t pool_pages_;
  MemoryFileSystem disk_;
  std::optional<storage::Storage> storage_;
  std::shared_ptr<Kind> structure_;
};

}  // namespace preci::testing
