#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>

namespace preci::storage {

/// An array whose elements never move, so that other threads may use them while one thread makes it grow.
template <class Element>
class StableArray {
 public:
  std::uint32_t size() const { return size_.load(std::memory_order_acquire); }

  Element& operator[](std::uint32_t index) const {
    const std::uint64_t shifted = index + first_chunk_size;
    return chunks_[chunk_of(index)][shifted - std::bit_floor(shifted)];
  }

  void grow_to(std::uint32_t size) {
    if (size <= this->size()) return;
    for (std::size_t chunk = chunk_of(this->size()); chunk <= chunk_of(size - 1); ++chunk) {
      if (!chunks_[chunk]) chunks_[chunk] = std::make_unique<Element[]>(first_chunk_size << chunk);
    }
    size_.store(size, std::memory_order_release);
  }

 private:
  static constexpr std::uint64_t first_chunk_size = 8;

  /// Each chunk is twice as long as the one before.
  static std::size_t chunk_of(std::uint32_t index) { return std::bit_width(index / first_chunk_size + 1) - 1; }

  std::array<std::unique_ptr<Element[]>, 30> chunks_;
  std::atomic<std::uint32_t> size_ = 0;
};

}  // namespace preci::storage
