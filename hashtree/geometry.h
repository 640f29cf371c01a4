#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "storage/contract/index.h"

namespace preci::hashtree {

/// A row of the PINDEX SECTION.
struct Parameters {
  std::uint32_t home_width = 16;
  std::uint32_t overflow_width = 8;
  bool fitted = true;  ///< CCODE. If not, every home page has a boundary key of its own, and no line spans two.
  std::uint32_t density_percent = 85;
  std::uint32_t key_bytes = 0;  ///< CKSIZE: the least room for a compressed key.
  std::uint32_t local_percent = 15;
  std::uint32_t global_percent = 15;
};

/// How the pages of one range are divided into slots, and slots into entries of equal size.
///
///   home page:    | home slots in use | home slot ... | local overflow slot ... |
///   global page:  | unused            | overflow slot ... |
///   slot:         | count | next slot | entry ... |
///   entry:        | key size | key without the range's prefix, padded | effective key | member count |
struct Geometry {
  static constexpr std::size_t page_header_bytes = 2;
  static constexpr std::size_t slot_header_bytes = 9;
  static constexpr std::size_t key_size_bytes = 2;

  std::string prefix;  ///< Every key in the range begins with it.
  std::uint32_t key_bytes = 0;
  std::uint32_t home_width = 0;
  std::uint32_t overflow_width = 0;
  std::uint32_t home_slots = 0;
  std::uint32_t local_slots = 0;
  std::uint32_t global_slots = 0;

  /// For keys from `first` to `last`, none longer than `longest`. Slots too wide for the page are narrowed.
  static Geometry for_keys(std::string_view first, std::string_view last, std::size_t longest,
                           const Parameters& parameters, std::size_t page_bytes);

  bool holds(std::string_view key) const { return key.starts_with(prefix) && key.size() - prefix.size() <= key_bytes; }
  std::size_t entry_bytes() const { return key_size_bytes + key_bytes + storage::IndexEntry::full_bytes; }
  std::size_t slot_bytes(std::size_t width) const { return slot_header_bytes + width * entry_bytes(); }
  /// How many entries the home slots of one page hold.
  std::uint32_t page_capacity() const { return home_slots * home_width; }

  static void stored_fields(auto& self, auto& archive) {
    archive(self.prefix, self.key_bytes, self.home_width, self.overflow_width, self.home_slots, self.local_slots,
            self.global_slots);
  }
};

}  // namespace preci::hashtree
