#include "base/text/identifiers.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/support/text.h"

namespace preci::inline base {
namespace {

/// The words that PostgreSQL does not take as a name everywhere.
bool is_keyword(std::string_view word) {
  constexpr std::string_view keywords =
      " all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case "
      "cast char character check coalesce collate collation column concurrently constraint create cross "
      "current_catalog current_date current_role current_schema current_time current_timestamp current_user dec "
      "decimal default deferrable desc distinct do else end except exists extract false fetch float for foreign freeze "
      "from full grant greatest group grouping having ilike in initially inner inout int integer intersect interval "
      "into is isnull join lateral leading least left like limit localtime localtimestamp national natural nchar none "
      "normalize not notnull null nullif numeric offset on only or order out outer overlaps overlay placing position "
      "precision primary real references returning right row select session_user setof similar smallint some substring "
      "symmetric table tablesample then time timestamp to trailing treat trim true union unique user using values "
      "varchar variadic verbose when where window with xmlattributes xmlconcat xmlelement xmlexists xmlforest "
      "xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable ";
  return keywords.find(fmt::format(" {} ", word)) != std::string_view::npos;
}

}  // namespace

std::string quote_identifier(std::string_view name) {
  const auto is_plain = [](char c) { return (c >= 'a' && c <= 'z') || c == '_' || is_digit(c); };
  const bool needs_none =
      !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_plain) && !is_keyword(name);
  return needs_none ? std::string(name) : quote(name, '"');
}

}  // namespace preci::inline base
