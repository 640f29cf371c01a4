#pragma once

#include <deque>

#include "storage/access/direct_file.h"
#include "storage/access/key_model.h"
#include "storage/record/record_format.h"

namespace preci::storage {

/// The base file that is not hashed: records in order of arrival, or near those whose key is near. It may hold records
/// of several types, each of which then begins with its type's tag. No effective key is ever given out twice.
///
/// In key order, effective keys come in blocks. A block serves a range of keys, and a load gives it a page, which it
/// splits if it grows. Once it is large, a new block takes over the upper part of its range, and no record moves.
class SequentialFile {
 public:
  using Type = std::uint32_t;

  SequentialFile(Pager& pager, const AreaSpec& area, const std::string& label, bool is_ordered, Type types = 1);

  /// Each type must be described before the file is filled.
  void describe(Type type, RecordDescription description);
  RecordFormat& format(Type type) { return *types_[type].format; }
  std::uint64_t size(Type type) const { return types_[type].records; }
  DirectFile& pages() { return pages_; }
  bool is_shared() const { return types_.size() > 1; }
  /// The record in a body of the pages; empty if there is none, or it has another type.
  std::string_view record_in(std::string_view body, Type type) const {
    if (!is_shared() || body.empty()) return body;
    return static_cast<unsigned char>(body.front()) == type ? body.substr(1) : std::string_view();
  }

  EffectiveKey insert(Type type, const Row& row);
  void place(Type type, EffectiveKey record, const Row& row);
  void replace(Type type, EffectiveKey record, const Row& row);
  void erase(Type type, EffectiveKey record);

  /// As in RecordStore. The last five are for all types together.
  void load(Type type, RowSource next, const Workspace& workspace);
  void finish_loading();
  void copy(SequentialFile& original, const Workspace& workspace);
  bool wants_reorganising() const;
  void save(ImageWriter& writer) const;
  void restore(ImageReader& saved);
  std::string verify();
  Derivation derive() const;

 private:
  struct RecordType {
    RecordDescription description;
    std::optional<RecordFormat> format;
    std::uint64_t records = 0;
  };

  struct Block {
    std::uint64_t next = 0;   ///< The effective key that it gives out next.
    std::uint64_t bytes = 0;  ///< Added since it was opened or last divided.

    static void fields(auto& self, auto& archive) { archive(self.next, self.bytes); }
  };

  std::string key_of(Type type, const Row& row) const;
  const std::string& encode(Type type, const Row& row);
  void release(Type type, EffectiveKey record);
  EffectiveKey choose(std::string_view key) const;
  void put(EffectiveKey record, std::string_view key, std::string_view body);
  void put_group(std::string_view key, std::vector<std::string>& bodies, std::size_t bytes);
  std::size_t load_bytes() const { return pages_.page_bytes() * std::size_t{19} / 20; }

  DirectFile pages_;
  Heap heap_;
  bool is_ordered_;
  std::deque<RecordType> types_;
  KeyModel<Block> blocks_;
  std::string greatest_;
  std::uint64_t next_ = 0;  ///< No effective key from here on has been given out, nor any in its block.
  std::uint64_t loaded_count_ = 0;
  std::uint64_t displaced_count_ = 0;
  std::uint64_t erased_count_ = 0;
  std::unique_ptr<Sorter> loading_;
  std::string encoded_;
};

}  // namespace preci::storage
