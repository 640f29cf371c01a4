#include "relational/binder/clock_literals.h"

#include <algorithm>

#include "base/time/datetime.h"
#include "base/values/cast.h"
#include "query/plan/time_folding.h"
#include "relational/names/sql_spelling.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

/// The end of the comment, the quoted text or name, or else the one byte, that begins here.
std::size_t piece_end(std::string_view text, std::size_t at) {
  if (opens_quote(text, at)) return quoted_end(text, at);
  if (text.substr(at).starts_with("--")) return std::min(text.find('\n', at), text.size());
  int open_comments = 0;
  do {
    const std::string_view mark = text.substr(at, 2);
    if (mark == "/*") {
      ++open_comments;
      ++at;
    } else if (mark == "*/" && open_comments > 0) {
      --open_comments;
      ++at;
    }
    ++at;
  } while (open_comments > 0 && at < text.size());
  return at;
}

}  // namespace

Type& ClockLiterals::add(TextOffset offset, std::string_view value) {
  return literals_.try_emplace(offset, Literal{.value = std::string(value)}).first->second.type;
}

// The offsets are in a larger text, so they give only the order of the literals.
std::string ClockLiterals::fix_in(std::string_view text) const {
  std::string fixed;
  std::size_t copied = 0;
  auto next = literals_.begin();
  for (std::size_t at = 0; at < text.size() && next != literals_.end(); at = piece_end(text, at)) {
    if (!opens_quote(text, at) || text[at] == '"') continue;
    const bool has_escapes = at > 0 && (text[at - 1] | 0x20) == 'e' && (at == 1 || !is_in_word(text[at - 2]));
    const std::size_t start = has_escapes ? at - 1 : at;
    const std::size_t end = quoted_end(text, at);
    const auto& [value, type] = next->second;
    if (text_value(text.substr(start, end - start)) != value) continue;
    ++next;
    if (!query::reads_clock(Value(value), {}, type)) continue;
    fixed.append(text.substr(copied, start - copied));
    fixed.append(spell_text(format_value(cast(Value(value), {}, type), type)));
    copied = end;
  }
  return fixed.append(text.substr(copied));
}

}  // namespace preci::relational
