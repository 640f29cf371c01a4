#pragma once

#include "tools/precompiler/common/excerpt.h"

namespace preci::precompiler {

/// The translated program: the user's text, and what has been generated. Each piece begins a line.
class Listing {
 public:
  struct ListingLine {
    std::string text;
    const SourceFile* file = nullptr;  ///< With the next, the user's line for which it stands.
    std::size_t number = 0;
  };

  void copy(const SourceFile& file, TextOffset from, TextOffset to);
  /// Returns its number, by which it can be given its text later.
  std::size_t add(std::string text, const SourceFile& file, TextOffset offset);
  std::string& operator[](std::size_t piece) { return pieces_[piece].text; }

  std::vector<ListingLine> lines() const;

 private:
  struct ListingPiece {
    std::string text;
    const SourceFile* file;
    std::size_t line;
    bool is_copy;
  };

  std::vector<ListingPiece> pieces_;
};

/// Where the numbers jump it puts a line that begins with `marker`, unless that is empty.
std::string render(const std::vector<Listing::ListingLine>& lines, std::string_view marker);

/// A literal of C, or a file's name in a line marker.
std::string c_literal(std::string_view text);

}  // namespace preci::precompiler
