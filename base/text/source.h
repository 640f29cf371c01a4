#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "base/support/error.h"

namespace preci::inline base {

/// A text to translate, known to be UTF-8 with no NUL.
class SourceText {
 public:
  /// Takes bytes as people save them: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Windows-1252.
  /// Refuses what is not text. `name` is what errors call it.
  SourceText(std::string name, std::string bytes, std::size_t first_line = 1);

  const std::string& name() const { return name_; }
  std::string_view text() const { return text_; }
  /// Says which encoding was assumed, where the bytes did not settle it; else empty.
  const std::string& notice() const { return notice_; }

  /// The first word, in upper case, that is not in a comment line. It tells one kind of text from another.
  std::string first_word() const;
  Location locate(TextOffset offset) const;

  /// Runs `work`, and turns the offset of any error into a place in this text.
  template <class Work>
  decltype(auto) translating(Work&& work) const {
    try {
      return std::forward<Work>(work)();
    } catch (Error& error) {
      if (const auto& offset = error.offset()) error.set_location(locate(*offset));
      throw;
    }
  }

 private:
  /// For bytes that are not yet UTF-8 with no NUL.
  void decode();

  std::string name_;
  std::string text_;
  std::size_t first_line_;
  std::string notice_;
};

}  // namespace preci::inline base
