#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "storage/io/file_system.h"

namespace preci::storage {

/// Where work that may outgrow memory keeps its data, and how much memory each piece of such work may use.
struct Workspace {
  Folder folder;
  std::size_t memory_bytes = 0;
  /// Called now and then during long work, which it may stop by throwing.
  std::function<void()> poll = [] {};
};

/// Sorts any amount of data by key bytes, in bounded memory. Equal keys keep their order, so with empty keys it is a
/// queue. Add everything first; then read with next().
class Sorter {
 public:
  explicit Sorter(Workspace workspace);
  Sorter(const Sorter&) = delete;
  Sorter& operator=(const Sorter&) = delete;
  ~Sorter();

  void add(std::string_view key, std::string_view payload);
  std::uint64_t size() const { return size_; }
  bool has_spilled() const { return file_ != nullptr; }

  /// Moves to the next entry, whose key and payload last until the next call.
  bool next();
  std::string_view key() const { return key_; }
  std::string_view payload() const { return payload_; }

 private:
  /// An entry in memory. `head` is the start of its key, which settles most comparisons without reading the rest.
  struct Entry {
    std::uint64_t head;
    std::size_t offset;
  };
  class Run;

  void make_room(std::size_t bytes);
  void sort_entries();
  void spill();
  void start_reading();
  void sink_first_run();
  bool next_merged();

  Workspace workspace_;
  std::uint64_t size_ = 0;
  std::string bytes_;  ///< Keys and payloads, each after its size.
  std::vector<Entry> entries_;
  std::unique_ptr<File> file_;
  std::uint64_t file_bytes_ = 0;
  std::vector<std::unique_ptr<Run>> runs_;  ///< While merging, a heap.
  bool reading_ = false;
  std::size_t read_count_ = 0;
  std::string_view key_;
  std::string_view payload_;
};

}  // namespace preci::storage
