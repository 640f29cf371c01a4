#include "relational/names/sql_spelling.h"

#include <algorithm>

#include "base/support/text.h"
#include "query/functions/functions.h"

namespace preci::relational {

using query::quote_name;

std::string spell_name(const schema::GlobalSchema& global, std::string_view full_name) {
  const auto [space, name] = schema::split_name(global, full_name);
  return space == schema::public_space ? quote_name(name) : quote_name(space) + '.' + quote_name(name);
}

std::string spell_text(std::string_view text) {
  const auto is_fragile = [](char c) { return c >= 0 && c < ' ' && c != '\n' && c != '\t'; };
  if (std::ranges::none_of(text, is_fragile)) return quote(text, '\'');
  std::string escaped;
  for (const char c : text)
    escaped += is_fragile(c) ? fmt::format("\\x{:02x}", static_cast<int>(c)) : std::string(c == '\\' ? 2 : 1, c);
  return 'E' + quote(escaped, '\'');
}

std::string spell_columns(const schema::Relation& relation, const std::vector<schema::AttributeId>& attributes) {
  std::vector<std::string> names;
  for (const schema::AttributeId id : attributes) names.push_back(quote_name(relation.attribute(id).name));
  return join(names, ", ");
}

}  // namespace preci::relational
