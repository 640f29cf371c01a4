#pragma once

#include <vector>

#include "base/text/source.h"

// Pieces of the user's text that remember where they came from.

namespace preci::precompiler {

/// A text that is being translated. One that was generated stands wholly for the place that asked for it.
class SourceFile {
 public:
  explicit SourceFile(SourceText source, std::optional<Location> origin = {});

  std::string_view text() const { return source_.text(); }
  const std::string& name() const { return origin_ ? origin_->file : source_.name(); }
  bool is_generated() const { return origin_.has_value(); }
  std::size_t line(TextOffset offset) const;
  Location locate(TextOffset offset) const { return origin_ ? *origin_ : source_.locate(offset); }
  [[noreturn]] void fail(TextOffset offset, Error error) const;

 private:
  SourceText source_;
  std::optional<Location> origin_;
  std::vector<TextOffset> line_starts_;
};

struct Excerpt {
  const SourceFile* file = nullptr;
  std::string text;
  std::vector<TextOffset> offsets;  ///< In the file, of each byte.

  static Excerpt of(const SourceFile& file, TextOffset from, TextOffset to);

  /// All of it stands for one place in the file.
  void add(std::string_view more, TextOffset offset);
  void add(const Excerpt& other, std::size_t from, std::size_t to);
  Excerpt part(std::size_t from, std::size_t to = std::string::npos) const;
  Excerpt trimmed() const;

  TextOffset offset(std::size_t at) const { return offsets.empty() ? 0 : offsets[std::min(at, offsets.size() - 1)]; }
  [[noreturn]] void fail(std::size_t at, Error error) const { file->fail(offset(at), std::move(error)); }
};

/// Letters, digits, underscores and whatever is not ASCII.
bool is_word_byte(char c);
/// These give the place after what begins at `at`. A word may have inner hyphens only if asked; a quote or bracket
/// that is never closed runs to the end.
std::size_t word_end(std::string_view text, std::size_t at, bool with_hyphens = false);
std::size_t quote_end(std::string_view text, std::size_t at);
std::size_t bracket_end(std::string_view text, std::size_t at);
std::size_t blanks_end(std::string_view text, std::size_t at);

bool is_among(std::string_view word, std::initializer_list<std::string_view> words);

}  // namespace preci::precompiler
