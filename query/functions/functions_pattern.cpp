// The operators and functions that match patterns: LIKE, SIMILAR TO and regular expressions.

#include <algorithm>
#include <optional>
#include <type_traits>

#include "base/support/error.h"
#include "base/support/text.h"
#include "query/functions/functions.h"
#include "query/patterns/like.h"
#include "query/patterns/regex.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

/// The flag g is for the caller to heed.
RegexOptions options_from(Text flags) {
  RegexOptions options;
  for (const char flag : flags) {
    if (flag != 'g' && !options.set(flag))
      throw Error(sqlstate::invalid_parameter, "a regular expression's flags are among c g i m n p q s t w x");
  }
  return options;
}

bool is_global(Text flags) {
  return flags.find('g') != Text::npos;
}

/// For the functions that have no use for the flag g.
Regex& regex_of(Text pattern, Text flags) {
  if (is_global(flags)) throw Error(sqlstate::invalid_parameter, "only regexp_replace takes the flag g");
  return Regex::cached(pattern, options_from(flags));
}

void require_at_least(Integer least, Integer given, Text parameter) {
  if (given < least)
    throw Error(sqlstate::invalid_parameter, "{} must be at least {}, not {}", parameter, least, given);
}

/// Visits the matches from the character `start` on.
void for_each_match_from(Regex& regex, Text text, Integer start, std::size_t last_group,
                         FunctionRef<bool(Regex::Groups)> visit) {
  require_at_least(1, start, "the start of a search");
  if (start > 1 && start - 1 > static_cast<Integer>(character_count(text))) return;
  regex.for_each_match(text, byte_offset(text, start - 1), last_group, visit);
}

bool regexp_like(Text text, Text pattern, Text flags) {
  return regex_of(pattern, flags).is_found_in(text);
}

template <bool is_wanted, bool ignores_case>
bool match_operator(Text text, Text pattern) {
  return Regex::cached(pattern, {.ignores_case = ignores_case}).is_found_in(text) == is_wanted;
}

bool is_similar(Text text, Text pattern, Text escape) {
  return Regex::cached(similar_to_regex(pattern, escape), {}).is_found_in(text);
}

/// At least the number of the last group that a replacement refers to.
std::size_t last_group_in(Text replacement) {
  std::size_t last = 0;
  for (std::size_t at = 1; at < replacement.size(); ++at) {
    if (replacement[at - 1] == '\\' && is_digit(replacement[at]))
      last = std::max<std::size_t>(last, replacement[at] - '0');
  }
  return last;
}

/// \1 to \9 are the groups, \& is the whole match, and \\ is a backslash. Any other backslash stands for itself.
void append_replacement(std::string& result, Text replacement, Regex::Groups groups) {
  for (std::size_t at = 0; at < replacement.size(); ++at) {
    const char escaped = replacement[at] == '\\' && at + 1 < replacement.size() ? replacement[at + 1] : ' ';
    if (escaped == '&' || (escaped >= '1' && escaped <= '9')) {
      check_text_size(result.append(groups[escaped == '&' ? 0 : escaped - '0']).size());
      ++at;
    } else {
      result += replacement[at];
      if (escaped == '\\') ++at;
    }
  }
  check_text_size(result.size());
}

/// Replaces the match with that number, or all if it is 0.
std::string replace_numbered(Text text, Text pattern, Text replacement, Integer start, Integer number = 1,
                             Text flags = "") {
  require_at_least(0, number, "the number of a match");
  Regex& regex = Regex::cached(pattern, options_from(flags));
  std::string result;
  Text rest = text;
  Integer found = 0;
  for_each_match_from(regex, text, start, last_group_in(replacement), [&](Regex::Groups groups) {
    if (++found < number) return true;
    const std::size_t before = groups[0].data() - rest.data();
    result += rest.substr(0, before);
    rest.remove_prefix(before + groups[0].size());
    append_replacement(result, replacement, groups);
    return number == 0;
  });
  check_text_size(result.append(rest).size());
  return result;
}

std::string replace_by_flags(Text text, Text pattern, Text replacement, Text flags = "") {
  return replace_numbered(text, pattern, replacement, 1, is_global(flags) ? 0 : 1, flags);
}

Integer regexp_count(Text text, Text pattern, Integer start = 1, Text flags = "") {
  Integer count = 0;
  for_each_match_from(regex_of(pattern, flags), text, start, 0, [&](Regex::Groups) {
    ++count;
    return true;
  });
  return count;
}

/// A pattern that has no groups is its own first group.
std::optional<Text> regexp_substr(Text text, Text pattern, Integer start = 1, Integer number = 1, Text flags = "",
                                  Integer group = 0) {
  require_at_least(1, number, "the number of a match");
  require_at_least(0, group, "the number of a group");
  Regex& regex = regex_of(pattern, flags);
  const std::size_t groups_there = group == 0 ? 0 : regex.group_count();
  const std::size_t wanted = std::min<std::size_t>(group, groups_there);
  const bool exists = group == 1 || static_cast<std::size_t>(group) == wanted;
  std::optional<Text> found;
  for_each_match_from(regex, text, start, wanted, [&](Regex::Groups groups) {
    if (--number > 0) return true;
    if (exists && groups[wanted].data() != nullptr) found = groups[wanted];
    return false;
  });
  return found;
}

/// The place of the match's first character; or if `wants_end` is 1, of the one after its last.
Integer regexp_instr(Text text, Text pattern, Integer start = 1, Integer number = 1, Integer wants_end = 0,
                     Text flags = "", Integer group = 0) {
  if (wants_end != 0 && wants_end != 1)
    throw Error(sqlstate::invalid_parameter, "the end option of regexp_instr must be 0 or 1, not {}", wants_end);
  const std::optional<Text> found = regexp_substr(text, pattern, start, number, flags, group);
  if (!found) return 0;
  const std::size_t offset = found->data() - text.data() + (wants_end == 1 ? found->size() : 0);
  return static_cast<Integer>(character_count(text.substr(0, offset))) + 1;
}

std::optional<Text> matched_substring(Text text, Text pattern) {
  return regexp_substr(text, pattern, 1, 1, "", 1);
}

/// PostgreSQL takes substring's start and length, if they are quoted, for a pattern and its escape.
Text similar_substring(Text, Text, Text) {
  throw Error(sqlstate::not_supported, "substring with a pattern of SIMILAR TO is not supported")
      .hint("Give the start and the length as integers, or use a regular expression.");
}

// A call through a pointer cannot use a function's default arguments, but a call through these can.
constexpr auto call_replace_by_flags = [](auto... given) { return replace_by_flags(given...); };
constexpr auto call_replace_numbered = [](auto... given) { return replace_numbered(given...); };
constexpr auto call_count = [](auto... given) { return regexp_count(given...); };
constexpr auto call_substr = [](auto... given) { return regexp_substr(given...); };
constexpr auto call_instr = [](auto... given) { return regexp_instr(given...); };

template <const auto& callable, class... Parameters>
auto call_with(Parameters... given) {
  return callable(given...);
}

/// The overload that takes a text, a pattern, and then the `Rest`.
template <const auto& callable, class... Rest>
Function pattern_overload(Text name, TypeId result) {
  return {name,
          {TypeId::text, TypeId::text, (std::is_same_v<Rest, Text> ? TypeId::text : TypeId::integer)...},
          result,
          lifted<call_with<callable, Text, Text, Rest...>>};
}

}  // namespace

void add_pattern_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"like", {text, text, text}, boolean, lifted<like>},
                                 {"ilike", {text, text, text}, boolean, lifted<like_ignoring_case>},
                                 {"similar", {text, text, text}, boolean, lifted<is_similar>},
                                 {"~", {text, text}, boolean, lifted<match_operator<true, false>>},
                                 {"~*", {text, text}, boolean, lifted<match_operator<true, true>>},
                                 {"!~", {text, text}, boolean, lifted<match_operator<false, false>>},
                                 {"!~*", {text, text}, boolean, lifted<match_operator<false, true>>},
                                 {"substring", {text, text}, text, lifted<matched_substring>},
                                 {"substring", {text, text, text}, text, lifted<similar_substring>},
                                 {"regexp_like", {text, text}, boolean, lifted<match_operator<true, false>>},
                                 {"regexp_like", {text, text, text}, boolean, lifted<regexp_like>}});
  library.insert(library.end(),
                 {pattern_overload<call_replace_by_flags, Text>("regexp_replace", text),
                  pattern_overload<call_replace_by_flags, Text, Text>("regexp_replace", text),
                  pattern_overload<call_replace_numbered, Text, Integer>("regexp_replace", text),
                  pattern_overload<call_replace_numbered, Text, Integer, Integer>("regexp_replace", text),
                  pattern_overload<call_replace_numbered, Text, Integer, Integer, Text>("regexp_replace", text),
                  pattern_overload<call_count>("regexp_count", integer),
                  pattern_overload<call_count, Integer>("regexp_count", integer),
                  pattern_overload<call_count, Integer, Text>("regexp_count", integer),
                  pattern_overload<call_substr>("regexp_substr", text),
                  pattern_overload<call_substr, Integer>("regexp_substr", text),
                  pattern_overload<call_substr, Integer, Integer>("regexp_substr", text),
                  pattern_overload<call_substr, Integer, Integer, Text>("regexp_substr", text),
                  pattern_overload<call_substr, Integer, Integer, Text, Integer>("regexp_substr", text),
                  pattern_overload<call_instr>("regexp_instr", integer),
                  pattern_overload<call_instr, Integer>("regexp_instr", integer),
                  pattern_overload<call_instr, Integer, Integer>("regexp_instr", integer),
                  pattern_overload<call_instr, Integer, Integer, Integer>("regexp_instr", integer),
                  pattern_overload<call_instr, Integer, Integer, Integer, Text>("regexp_instr", integer),
                  pattern_overload<call_instr, Integer, Integer, Integer, Text, Integer>("regexp_instr", integer)});
}

}  // namespace preci::query
