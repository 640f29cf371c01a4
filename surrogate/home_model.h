#pragma once

#include <optional>

#include "base/support/archive.h"
#include "storage/access/key_model.h"
#include "surrogate/parameters.h"

namespace preci::surrogate {

using SlotNumber = std::uint32_t;

/// The hash function from key bytes to home slots. It grows at either end, and no key that it has been told of ever
/// changes its home.
class HomeModel {
 public:
  explicit HomeModel(Hashing hashing) : hashing_(hashing) {}

  bool keeps_order() const { return hashing_ == Hashing::fitted || hashing_ == Hashing::linear; }
  /// How many home slots keys can be sent to.
  SlotNumber slots() const { return slots_; }
  std::size_t pieces() const { return pieces_.size(); }
  struct Home {
    SlotNumber slot = 0;
    std::uint8_t part = 0;  ///< A guess at which 256th of the slot's keys it is in, if they are in order.
  };
  /// `expect` is first told of a Home that is nearly always right, without the wait for the model's piece.
  SlotNumber home_of(std::string_view key, auto&& expect) const {
    if (hashing_ == Hashing::scattered || pieces_.empty()) {
      const SlotNumber slot = hashing_ == Hashing::scattered ? scattered_home_of(key) : 0;
      expect(Home{slot});
      return slot;
    }
    const auto [piece, brief, next_brief, part] = pieces_.hint(key);
    const SlotNumber first = brief & ~several;
    if (brief == first) {
      expect(Home{first, part});
      return first;
    }
    const SlotNumber slots = (next_brief & ~several) - first;
    const bool is_short = slots > 0 && slots <= most_guessed_slots;
    if (is_short) expect(Home{first + slots * part / 256, static_cast<std::uint8_t>(slots * part)});
    Home home;
    home.slot = piece->second.first_slot + piece->second.line.locate(key, home.part);
    if (!is_short || home.slot != first + slots * part / 256) expect(home);
    return home.slot;
  }
  SlotNumber home_of(std::string_view key) const {
    return home_of(key, [](Home) {});
  }

  /// For a fresh model: sets the number of slots to scatter over, or adds the pieces in key order.
  void scatter_over(SlotNumber slots) { slots_ = slots; }
  void add_piece(std::string_view boundary, storage::LinearModel line);

  /// Tells the model of a key that is being stored.
  void note(std::string_view key);
  bool is_above_all(std::string_view key) const { return !pieces_.empty() && compare_bytes(key, greatest_) > 0; }
  /// Whether the key lies outside all that were noted, so that it may have a home slot opened for it.
  bool is_beyond(std::string_view key) const;
  void open_slot_for(std::string_view key);

  static void stored_fields(auto& self, auto& archive) { archive(self.slots_, self.pieces_, self.greatest_); }

 private:
  static constexpr SlotNumber several = 1U << 31;
  static constexpr SlotNumber most_guessed_slots = 16;

  struct Piece {
    storage::LinearModel line;
    SlotNumber first_slot = 0;

    /// Its first slot, marked if it has several. Most have few, if they were opened for irregular keys.
    SlotNumber brief() const { return line.buckets() == 1 ? first_slot : first_slot | several; }

    static void fields(auto& self, auto& archive) { archive(self.line, self.first_slot); }
  };

  SlotNumber scattered_home_of(std::string_view key) const;

  Hashing hashing_;
  SlotNumber slots_ = 1;
  storage::KeyModel<Piece> pieces_;
  std::string greatest_;
};

}  // namespace preci::surrogate
