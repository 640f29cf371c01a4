#include "storage/page/page_arena.h"

#include <cstdint>
#include <utility>

#include <sys/mman.h>

namespace preci::storage {
namespace {

constexpr std::size_t chunk_bytes = 2U << 20;
constexpr std::size_t small_pool_bytes = 2 * chunk_bytes;

std::size_t place_in_chunk(const char* bytes) {
  return reinterpret_cast<std::uintptr_t>(bytes) % chunk_bytes;
}

/// A huge page must be aligned, so twice the size is mapped and then trimmed.
char* map_chunk() {
  void* const mapped = mmap(nullptr, 2 * chunk_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  char* const first = static_cast<char*>(mapped);
  const std::size_t lead = chunk_bytes - place_in_chunk(first);
  munmap(first, lead);
  if (lead < chunk_bytes) munmap(first + lead + chunk_bytes, chunk_bytes - lead);
  madvise(first + lead, chunk_bytes, MADV_HUGEPAGE);
  return first + lead;
}

}  // namespace

PageArena::~PageArena() {
  if (spare_ != nullptr) munmap(spare_, chunk_bytes);
}

PageArena::Bytes PageArena::take(std::size_t page_bytes, std::size_t pool_bytes) {
  if (pool_bytes < small_pool_bytes) return Bytes(new char[page_bytes], {nullptr});
  const auto first_with_room = [&] { return with_room_.lower_bound({page_bytes, nullptr}); };
  if (const auto found = first_with_room(); found == with_room_.end() || found->first != page_bytes)
    add_chunk(page_bytes);
  const auto chosen = first_with_room();
  std::vector<char*>& unused = chunks_.at(chosen->second).unused;
  char* const bytes = unused.back();
  unused.pop_back();
  if (unused.empty()) with_room_.erase(chosen);
  return Bytes(bytes, {this});
}

void PageArena::add_chunk(std::size_t page_bytes) {
  Chunk chunk{page_bytes, std::vector<char*>(chunk_bytes / page_bytes)};
  char* const start = spare_ != nullptr ? std::exchange(spare_, nullptr) : map_chunk();
  for (std::size_t number = chunk.unused.size(); char*& page : chunk.unused) page = start + --number * page_bytes;
  chunks_.emplace(start, std::move(chunk));
  with_room_.emplace(page_bytes, start);
}

void PageArena::give_back(char* bytes) {
  char* const start = bytes - place_in_chunk(bytes);
  auto& [page_bytes, unused] = chunks_.at(start);
  unused.push_back(bytes);
  if (unused.size() < chunk_bytes / page_bytes) {
    with_room_.emplace(page_bytes, start);
    return;
  }
  with_room_.erase({page_bytes, start});
  chunks_.erase(start);
  if (char* const older = std::exchange(spare_, start)) munmap(older, chunk_bytes);
}

}  // namespace preci::storage
