#pragma once

#include <optional>
#include <string_view>

#include "base/support/function_ref.h"
#include "base/values/key.h"
#include "storage/contract/structure.h"

namespace preci::storage {

/// The longest key that a relation may have. It is the same under every storage schema.
inline constexpr std::size_t max_key_bytes = 1000;

struct IndexEntry {
  EffectiveKey record{};
  std::uint32_t members = 0;  ///< In a primary index, how many members the record owns, in all sets together.

  bool operator==(const IndexEntry&) const = default;

  /// In pages an entry is 6 bytes of effective key, then, where they are kept, 4 of member count.
  static constexpr std::size_t record_bytes = 6;
  static constexpr std::size_t full_bytes = 10;

  void pack(char* at, std::size_t bytes) const {
    std::memcpy(at, &record, record_bytes);
    if (bytes == full_bytes) store(at + record_bytes, members);
  }
  static IndexEntry unpack(const char* at, std::size_t bytes) {
    IndexEntry entry;
    std::memcpy(&entry.record, at, record_bytes);
    if (bytes == full_bytes) entry.members = load<std::uint32_t>(at + record_bytes);
    return entry;
  }
  static void add_members(char* at, std::int32_t change) {
    store(at + record_bytes, load<std::uint32_t>(at + record_bytes) + static_cast<std::uint32_t>(change));
  }
};

/// Sees one entry of a scan, and returns whether to go on. It must not change the index.
using EntryVisitor = FunctionRef<bool(std::string_view key, IndexEntry entry)>;
/// Gives the next entry in ascending order of key, or returns false at the end.
using EntrySource = FunctionRef<bool(std::string& key, IndexEntry& entry)>;

/// An ordered map from key bytes to records. Keys are distinct; one that may repeat gets its surrogate appended.
///
/// There are no cursors: a reader that stops goes on later from the last key that it saw, whatever changed meanwhile.
class Index : public Structure {
 public:
  virtual std::optional<IndexEntry> find(std::string_view key) = 0;
  virtual void scan(const KeyRange& range, Direction direction, EntryVisitor visit) = 0;

  /// Each returns false, and changes nothing, if the key is present (insert) or absent (the others). But an unsorted
  /// list does not look before it inserts, so it is only for keys that cannot be present.
  virtual bool insert(std::string_view key, IndexEntry entry) = 0;
  virtual bool erase(std::string_view key) = 0;
  virtual bool add_members(std::string_view key, std::int32_t change) = 0;

  /// Fills an index that has never been used.
  virtual void load(EntrySource next) = 0;
};

}  // namespace preci::storage
