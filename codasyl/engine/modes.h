#pragma once

#include <cstdint>
#include <string>

namespace preci::codasyl {

/// How a realm is readied.
struct UsageMode {
  enum class Sharing : std::uint8_t {
    shared,
    protects,  ///< Nobody else may change its records.
    excludes,  ///< Nor may another run unit read them.
  };

  Sharing sharing = Sharing::shared;
  bool updates = false;

  std::string access_word() const { return updates ? "UPDATE" : "RETRIEVAL"; }
  std::string words() const {
    if (sharing == Sharing::shared) return "SHARED " + access_word();
    return (sharing == Sharing::protects ? "PROTECTED " : "EXCLUSIVE ") + access_word();
  }
  /// From such words, in upper case.
  static UsageMode named(std::string_view words) {
    const auto has = [&](std::string_view word) { return words.find(word) != words.npos; };
    UsageMode mode{.updates = has("UPDATE") || has("LOAD")};
    if (has("PROTECTED")) mode.sharing = Sharing::protects;
    if (has("EXCLUSIVE") || has("LOAD")) mode.sharing = Sharing::excludes;
    return mode;
  }
};

/// What COMMIT does to the currency indicators and the keep lists.
enum class CommitCurrency : std::uint8_t { as_the_dialect_says, kept, cleared };

/// Which of its members go with a record that is erased.
enum class Cascade : std::uint8_t {
  none,       ///< It may have none.
  permanent,  ///< The mandatory and fixed ones. The others are disconnected.
  selective,  ///< Those, and the optional ones that are in no other set.
  all,
};

}  // namespace preci::codasyl
