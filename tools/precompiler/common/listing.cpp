#include "tools/precompiler/common/listing.h"

#include "base/support/text.h"

namespace preci::precompiler {

// What is copied keeps its columns, which a compiler's messages name.
void Listing::copy(const SourceFile& file, TextOffset from, TextOffset to) {
  const std::string_view text = file.text().substr(from, to - from);
  if (trim(text).empty()) return;
  const std::size_t column = from - (from == 0 ? 0 : file.text().rfind('\n', from - 1) + 1);
  constexpr std::size_t most_columns = 132;
  pieces_.push_back(
      {std::string(std::min(column, most_columns), ' ').append(text), &file, file.line(from), !file.is_generated()});
}

std::size_t Listing::add(std::string text, const SourceFile& file, TextOffset offset) {
  pieces_.push_back({std::move(text), &file, file.line(offset), false});
  return pieces_.size() - 1;
}

std::vector<Listing::ListingLine> Listing::lines() const {
  std::vector<ListingLine> all;
  for (const ListingPiece& piece : pieces_) {
    std::size_t number = piece.line;
    for (std::size_t start = 0, end = 0; start < piece.text.size(); start = end + 1, number += piece.is_copy ? 1 : 0) {
      end = std::min(piece.text.find('\n', start), piece.text.size());
      const std::string_view line = std::string_view(piece.text).substr(start, end - start);
      const bool is_edge = start == 0 || end == piece.text.size();
      if (!is_edge || !trim(line).empty()) all.push_back({std::string(line), piece.file, number});
    }
  }
  return all;
}

std::string render(const std::vector<Listing::ListingLine>& lines, std::string_view marker) {
  std::string text;
  const Listing::ListingLine* last = nullptr;
  for (const Listing::ListingLine& line : lines) {
    const bool follows = last != nullptr && last->file == line.file && last->number + 1 == line.number;
    if (!marker.empty() && !follows)
      text += fmt::format("{} {} {}\n", marker, line.number, c_literal(line.file->name()));
    text += line.text + '\n';
    last = &line;
  }
  return text;
}

std::string c_literal(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    const bool is_control = static_cast<unsigned char>(c) < ' ';
    literal += is_control              ? fmt::format("\\{:03o}", c)
               : c == '"' || c == '\\' ? std::string{'\\', c}
                                       : std::string(1, c);
  }
  return literal + '"';
}

}  // namespace preci::precompiler
