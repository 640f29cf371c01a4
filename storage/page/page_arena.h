#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <set>
#include <vector>

namespace preci::storage {

/// Memory for the pages of a buffer pool, in chunks that the system can back with huge pages. That saves a lookup a
/// walk through the processor's page tables. It is for one thread at a time.
class PageArena {
 public:
  struct Freer {
    PageArena* arena;  ///< Null for bytes from the heap.

    void operator()(char* bytes) const {
      if (arena != nullptr) {
        arena->give_back(bytes);
      } else {
        delete[] bytes;
      }
    }
  };
  using Bytes = std::unique_ptr<char[], Freer>;

  PageArena() = default;
  PageArena(const PageArena&) = delete;
  PageArena& operator=(const PageArena&) = delete;
  ~PageArena();

  /// Bytes with undefined contents, which must go before the arena. While the pool is small they come from the heap.
  Bytes take(std::size_t page_bytes, std::size_t pool_bytes);

 private:
  /// It holds pages of one size, and is given up with the last.
  struct Chunk {
    std::size_t page_bytes = 0;
    std::vector<char*> unused;
  };

  void add_chunk(std::size_t page_bytes);
  void give_back(char* bytes);

  std::map<char*, Chunk> chunks_;
  char* spare_ =
      nullptr;  ///< One is kept, or a page that comes and goes would have the system clear a chunk each time.
  std::set<std::pair<std::size_t, char*>> with_room_;  ///< By the size of their pages.
};

}  // namespace preci::storage
