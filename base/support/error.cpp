#include "base/support/error.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "base/support/text.h"

namespace preci::inline base {
namespace {

bool is_at_typographic_quote(const Location& location) {
  const std::string_view line = location.line_text;
  const std::string_view rest = line.substr(std::min(byte_offset(line, location.column - 1), line.size()));
  const std::string_view quotes[] = {"‘", "’", "“", "”", "„", "«"};
  return std::ranges::any_of(quotes, [&](std::string_view quote) { return rest.starts_with(quote); });
}

/// The line and a caret under it, cut down to the neighbourhood of the caret if the line is long.
std::string excerpt(const Location& location) {
  constexpr std::size_t context_characters = 70;
  const std::size_t before = location.column - 1;
  const std::size_t skipped = before > context_characters ? before - context_characters : 0;
  std::string_view rest = std::string_view(location.line_text).substr(byte_offset(location.line_text, skipped));
  const std::size_t shown = byte_offset(rest, 2 * context_characters);
  const std::string_view lead = skipped > 0 ? "..." : "";
  std::string line = fmt::format("{}{}{}", lead, rest.substr(0, shown), shown < rest.size() ? "..." : "");
  std::ranges::replace_if(line, [](unsigned char byte) { return byte < ' '; }, ' ');
  return fmt::format("\n  {}\n  {}^", line, std::string(lead.size() + before - skipped, ' '));
}

}  // namespace

Error&& Error::at(TextOffset offset) && {
  if (!offset_) offset_ = offset;
  return std::move(*this);
}

Error&& Error::hint(std::string text) && {
  hint_ = std::move(text);
  return std::move(*this);
}

Error&& Error::about(ErrorFields fields) && {
  fields_ = std::move(fields);
  return std::move(*this);
}

Error&& Error::in(std::string_view thing) && {
  message_.append(", in ").append(thing);
  return std::move(*this);
}

Error&& Error::revealing(std::uint32_t relation, std::string part) && {
  revealed_relation_ = relation;
  revealed_ = std::move(part);
  return std::move(*this);
}

void Error::conceal() {
  if (const std::size_t at = message_.find(revealed_); !revealed_.empty() && at != message_.npos)
    message_.replace(at, revealed_.size(), "(values not shown)");
  fields_.detail.clear();
  revealed_relation_.reset();
  revealed_.clear();
}

void Error::set_location(Location location) {
  if (location_) return;
  if (state_ == sqlstate::syntax_error && is_at_typographic_quote(location))
    hint_ = "Typographic quotes cannot be used; type ' or \".";
  location_ = std::move(location);
}

std::string Error::report() const {
  std::string text;
  if (location_) text = fmt::format("{}:{}:{}: ", location_->file, location_->line, location_->column);
  text += fmt::format("error {}: {}", state_.code, visible(message_));
  if (location_ && !location_->line_text.empty()) text += excerpt(*location_);
  if (!hint_.empty()) text += "\nhint: " + visible(hint_);
  return text;
}

void assertion_failed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "preci: internal error at %s:%d: %s\n", file, line, condition);
  std::abort();
}

}  // namespace preci::inline base
