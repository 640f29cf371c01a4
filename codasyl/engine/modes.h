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
    return (sharing == Sharing::shared     ? "SHARED "
            : sharing == Sharing::protects ? "PROTECTED "
                                           : "EXCLUSIVE ") +
           access_word();
  }
  /// From such words, in upper case.
  static UsageMode named(std::string_view words) {
    const auto has = [&](std::string_view word) { return words.find(word) != words.npos; };
    return {has("EXCLUSIVE") || has("LOAD") ? Sharing::excludes
            : has("PROTECTED")              ? Sharing::protects
                                            : Sharing::shared,
            has("UPDATE") || has("LOAD")};
  }
};

/// Which of its members go with a record that is erased.
enum class Cascade : std::uint8_t {
  none,       ///< It may have none.
  permanent,  ///< The mandatory and fixed ones. The others are disconnected.
  selective,  ///< Those, and the optional ones that are in no other set.
  all,
};

}  // namespace preci::codasyl
