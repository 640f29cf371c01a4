#include "tools/cli/hints.h"

#include <algorithm>
#include <span>
#include <string>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::cli {
namespace {

/// Beginnings of texts, in lower case.
constexpr std::string_view listing_starts[] = {"\\d",   "show tables", "show columns", "describe ",
                                               "desc ", ".tables",     ".schema"};
constexpr std::string_view sql_starts[] = {"select ", "insert into ",  "delete from ",
                                           "update ", "create table ", "with "};
constexpr std::string_view algebra_starts[] = {"pi ", "sigma ", "rho ", "gamma ", "tau ", "π", "σ", "ρ", "γ", "τ"};
constexpr std::string_view codasyl_starts[] = {"ready.", "ready ", "bind ", "find ", "obtain ", "perform ", "store "};

bool starts_with_any(std::string_view text, std::span<const std::string_view> starts) {
  return std::ranges::any_of(starts, [&](std::string_view start) { return text.starts_with(start); });
}

/// The name of the language; empty if the text shows none.
std::string_view apparent_language(std::string_view text) {
  if (starts_with_any(text, sql_starts)) return "sql";
  if (starts_with_any(text, algebra_starts)) return "algebra";
  if (starts_with_any(text, codasyl_starts)) return "codasyl";
  return {};
}

std::string hint_for(const Error& refusal, std::string_view written, std::string_view language) {
  constexpr std::size_t longest_start = 20;
  const std::string text = ascii_lower(trim(written).substr(0, longest_start));
  const SqlState misreadings[] = {sqlstate::syntax_error, sqlstate::not_supported, sqlstate::unknown_object,
                                  sqlstate::unknown_cursor};
  if (std::ranges::count(misreadings, refusal.state()) == 0) return {};
  if (starts_with_any(text, listing_starts))
    return "preci show DB schema prints the relations. In the shell, \\d lists them and \\d NAME describes one.";
  const std::string_view apparent = apparent_language(text);
  if (refusal.state() != sqlstate::syntax_error || apparent.empty() || apparent == language) return {};
  return fmt::format("This looks like a text for preci {0}. In the shell, \\{0} changes to that language.", apparent);
}

}  // namespace

void with_hints(std::string_view text, std::string_view language, FunctionRef<void()> work) {
  try {
    work();
  } catch (Error& refusal) {
    if (!refusal.advice().empty()) throw;
    std::string hint = hint_for(refusal, text, language);
    throw std::move(refusal).hint(std::move(hint));
  }
}

}  // namespace preci::cli
