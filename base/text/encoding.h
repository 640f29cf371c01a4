#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/support/function_ref.h"

// Turning bytes into text, for scripts, imported files and code pages alike.

namespace preci::inline base {

inline constexpr std::string_view utf8_encoding = "UTF-8";
inline constexpr std::string_view windows_encoding = "WINDOWS-1252";

struct DetectedEncoding {
  std::string name;  ///< As iconv has it.
  /// The first line that is not UTF-8, unless there is none or the text is UTF-16 or UTF-32.
  std::optional<std::uint64_t> first_invalid_line;

  /// Whether the bytes do not prove it, so that the user must be told.
  bool is_assumed() const { return name == windows_encoding; }
};

/// Finds the encoding of the bytes that `next_block` gives, up to an empty block. ICU recognises UTF-16 and UTF-32,
/// with or without a byte-order mark. Other text is UTF-8 if it is ASCII or has any multi-byte character of UTF-8, so
/// that a damaged file is refused when it is decoded, and is not misread. What remains is assumed to be Windows-1252.
/// Refuses bytes that are not text, and calls them `name` in the message.
DetectedEncoding detect_encoding(FunctionRef<std::string_view()> next_block, const std::string& name,
                                 std::uint64_t first_line = 1);

/// Converts from one encoding to UTF-8, a block at a time.
class TextDecoder {
 public:
  enum class Stop : std::uint8_t {
    end,
    partial_character,  ///< The bytes that are left may be the start of a character.
    invalid_byte,
  };

  /// Nothing if iconv has no such encoding.
  static std::optional<TextDecoder> open(const std::string& encoding);

  /// Takes as much as it can from the front of `bytes`, adds that to `text`, and returns why it stopped.
  Stop decode(std::string_view& bytes, std::string& text);
  /// Adds any character that was held back in case an accent followed. The decoder can then start anew.
  void finish(std::string& text);

 private:
  TextDecoder() = default;

  std::shared_ptr<void> converter_;  ///< Null for UTF-8, which only has to be checked.
};

}  // namespace preci::inline base
