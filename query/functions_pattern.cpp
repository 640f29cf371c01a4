// Regular expressions, by RE2: matching takes time in proportion to the text, whatever the pattern.

#include <array>
#include <map>
#include <memory>
#include <optional>

#include <re2/re2.h>

#include "base/error.h"
#include "base/text.h"
#include "query/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;
using Groups = std::array<re2::StringPiece, 10>;

/// PostgreSQL's marks for the edges of words become RE2's one.
std::string in_re2_syntax(Text pattern) {
  std::string result;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    result += pattern[at];
    if (pattern[at] != '\\' || at + 1 == pattern.size()) continue;
    const char c = pattern[++at];
    if (c >= '1' && c <= '9')
      throw Error(sqlstate::not_supported, "back references in a regular expression are not supported");
    result += c == 'y' || c == 'm' || c == 'M' ? "b"
              : c == 'Y'                       ? "B"
              : c == 'Z'                       ? "z"
              : c == 'b'                       ? "x08"
              : c == 'B'                       ? "\\"
                                               : std::string(1, c);
  }
  return result;
}

std::unique_ptr<RE2> compile(Text pattern, Text flags) {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_dot_nl(true);
  // As in PostgreSQL the longest match wins, unless the pattern asks for short ones.
  options.set_longest_match(pattern.find("*?") == Text::npos && pattern.find("+?") == Text::npos &&
                            pattern.find("??") == Text::npos && pattern.find("}?") == Text::npos);
  for (const char flag : flags) {
    if (Text("gicnms").find(flag) == Text::npos)
      throw Error(sqlstate::invalid_parameter, "a regular expression's flags are g, i, c, n, m and s");
    if (flag == 'i' || flag == 'c') options.set_case_sensitive(flag == 'c');
    if (flag == 'n' || flag == 'm' || flag == 's') options.set_dot_nl(flag == 's');
  }
  auto compiled = std::make_unique<RE2>((options.dot_nl() ? "" : "(?m)") + in_re2_syntax(pattern), options);
  if (compiled->ok()) return compiled;
  if (compiled->error_code() == RE2::ErrorBadPerlOp)
    throw Error(sqlstate::not_supported, "\"{}\" in a regular expression is not supported", compiled->error_arg());
  throw Error(sqlstate::invalid_pattern, "the regular expression is not valid: {}", abbreviate(compiled->error()));
}

/// It lasts until this thread asks for another.
const RE2& expression(Text pattern, Text flags) {
  constexpr std::size_t most_kept = 8;
  thread_local std::vector<std::tuple<std::string, std::string, std::unique_ptr<RE2>>> recent;
  for (const auto& [known_pattern, known_flags, compiled] : recent) {
    if (known_pattern == pattern && known_flags == flags) return *compiled;
  }
  if (recent.size() == most_kept) recent.erase(recent.begin());
  return *std::get<2>(recent.emplace_back(pattern, flags, compile(pattern, flags)));
}

Text text_of(re2::StringPiece piece) {
  return {piece.data(), piece.size()};
}

/// Visits the matches from the character `start` on, until `visit` returns false.
template <class Visitor>
void for_each_match(Text text, const RE2& pattern, Integer start, Visitor&& visit) {
  if (start < 1) throw Error(sqlstate::invalid_parameter, "a search cannot start at {}", start);
  Groups groups;
  const int count = std::min<int>(pattern.NumberOfCapturingGroups() + 1, groups.size());
  for (std::size_t at = byte_offset(text, start - 1); at <= text.size();) {
    if (!pattern.Match({text.data(), text.size()}, at, text.size(), RE2::UNANCHORED, groups.data(), count) ||
        !visit(groups))
      return;
    at = groups[0].data() + groups[0].size() - text.data();
    if (groups[0].empty()) at += std::max<std::size_t>(byte_offset(text.substr(at), 1), 1);
  }
}

bool matches(Text text, Text pattern, Text flags) {
  return RE2::PartialMatch({text.data(), text.size()}, expression(pattern, flags));
}

template <bool is_wanted, bool ignores_case>
bool match_operator(Text text, Text pattern) {
  return matches(text, pattern, ignores_case ? "i" : "") == is_wanted;
}

std::string replace_matches(Text text, Text pattern, Text replacement, Text flags) {
  std::string result;
  std::size_t done = 0;
  for_each_match(text, expression(pattern, flags), 1, [&](const Groups& groups) {
    result += text.substr(done, groups[0].data() - text.data() - done);
    done = groups[0].data() + groups[0].size() - text.data();
    for (std::size_t at = 0; at < replacement.size(); ++at) {
      const char next = replacement[at] == '\\' && at + 1 < replacement.size() ? replacement[at + 1] : ' ';
      const bool is_group = next == '&' || (next >= '1' && next <= '9');
      result += is_group ? text_of(groups[next == '&' ? 0 : next - '0']) : replacement.substr(at, 1);
      at += is_group || next == '\\';
      check_text_size(result.size());
    }
    return flags.find('g') != Text::npos;
  });
  return result.append(text.substr(done));
}
std::string replace_first(Text text, Text pattern, Text replacement) {
  return replace_matches(text, pattern, replacement, "");
}

Integer count_matches(Text text, Text pattern, Integer start, Text flags) {
  Integer count = 0;
  for_each_match(text, expression(pattern, flags), start, [&](const Groups&) { return ++count > 0; });
  return count;
}
Integer count_from(Text text, Text pattern, Integer start) {
  return count_matches(text, pattern, start, "");
}
Integer count_all(Text text, Text pattern) {
  return count_from(text, pattern, 1);
}

std::optional<Text> nth_match(Text text, Text pattern, Integer start, Integer number, Text flags) {
  if (number < 1) throw Error(sqlstate::invalid_parameter, "matches are counted from 1");
  std::optional<Text> found;
  for_each_match(text, expression(pattern, flags), start, [&](const Groups& groups) {
    if (--number == 0) found = text_of(groups[0]);
    return !found;
  });
  return found;
}
std::optional<Text> numbered_match(Text text, Text pattern, Integer start, Integer number) {
  return nth_match(text, pattern, start, number, "");
}
std::optional<Text> match_from(Text text, Text pattern, Integer start) {
  return numbered_match(text, pattern, start, 1);
}
std::optional<Text> first_match(Text text, Text pattern) {
  return match_from(text, pattern, 1);
}

Integer place_of_match(Text text, Text pattern, Integer start, Integer number) {
  const auto found = numbered_match(text, pattern, start, number);
  return found ? static_cast<Integer>(character_count(text.substr(0, found->data() - text.data()))) + 1 : 0;
}
Integer place_from(Text text, Text pattern, Integer start) {
  return place_of_match(text, pattern, start, 1);
}
Integer first_place(Text text, Text pattern) {
  return place_from(text, pattern, 1);
}

/// The first group, if the pattern has one.
std::optional<Text> matched_substring(Text text, Text pattern) {
  const RE2& compiled = expression(pattern, "");
  std::optional<Text> found;
  for_each_match(text, compiled, 1, [&](const Groups& groups) {
    if (const re2::StringPiece part = groups[compiled.NumberOfCapturingGroups() > 0 ? 1 : 0]; part.data() != nullptr)
      found = text_of(part);
    return false;
  });
  return found;
}

bool is_similar(Text text, Text pattern, Text escape) {
  if (character_count(escape) > 1) throw Error(sqlstate::invalid_escape, "an escape must be one character");
  std::string expanded;
  for (bool is_in_class = false; !pattern.empty(); pattern.remove_prefix(1)) {
    if (!escape.empty() && pattern.starts_with(escape) && pattern.size() > escape.size()) {
      pattern.remove_prefix(escape.size());
      expanded.append({'\\', pattern[0]});
      continue;
    }
    const char c = pattern[0];
    is_in_class = c == '[' || (is_in_class && c != ']');
    if (c == '\\' || (!is_in_class && (c == '.' || c == '^' || c == '$'))) expanded += '\\';
    expanded += is_in_class ? std::string(1, c) : c == '%' ? ".*" : c == '_' ? "." : std::string(1, c);
  }
  return matches(text, "^(?:" + expanded + ")$", "");
}

}  // namespace

void add_pattern_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"~", {text, text}, boolean, lifted<match_operator<true, false>>},
                                 {"~*", {text, text}, boolean, lifted<match_operator<true, true>>},
                                 {"!~", {text, text}, boolean, lifted<match_operator<false, false>>},
                                 {"!~*", {text, text}, boolean, lifted<match_operator<false, true>>},
                                 {"similar", {text, text, text}, boolean, lifted<is_similar>},
                                 {"substring", {text, text}, text, lifted<matched_substring>},
                                 {"regexp_like", {text, text}, boolean, lifted<match_operator<true, false>>},
                                 {"regexp_like", {text, text, text}, boolean, lifted<matches>},
                                 {"regexp_replace", {text, text, text}, text, lifted<replace_first>},
                                 {"regexp_replace", {text, text, text, text}, text, lifted<replace_matches>},
                                 {"regexp_count", {text, text}, integer, lifted<count_all>},
                                 {"regexp_count", {text, text, integer}, integer, lifted<count_from>},
                                 {"regexp_count", {text, text, integer, text}, integer, lifted<count_matches>},
                                 {"regexp_substr", {text, text}, text, lifted<first_match>},
                                 {"regexp_substr", {text, text, integer}, text, lifted<match_from>},
                                 {"regexp_substr", {text, text, integer, integer}, text, lifted<numbered_match>},
                                 {"regexp_substr", {text, text, integer, integer, text}, text, lifted<nth_match>},
                                 {"regexp_instr", {text, text}, integer, lifted<first_place>},
                                 {"regexp_instr", {text, text, integer}, integer, lifted<place_from>},
                                 {"regexp_instr", {text, text, integer, integer}, integer, lifted<place_of_match>}});
}

}  // namespace preci::query
