#include "schema/dictionary/module.h"

#include "schema/dictionary/dictionary.h"

namespace preci::schema {
namespace {

std::optional<std::string> lost_part(const GlobalSchema& global, const BoundName& bound_name) {
  const SchemaObject object = find_object(global, bound_name.object);
  if (!object) return fmt::format("relation \"{}\"", bound_name.written);
  for (const BoundName::BoundColumn& column : bound_name.columns) {
    if (column.is_used && object.relation != nullptr && object.relation->find(column.attribute) == nullptr)
      return fmt::format("column \"{}\" of \"{}\"", column.name, bound_name.written);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> lost_item(const Dictionary& dictionary, const Module& module) {
  for (const Section& section : module.sections) {
    const auto subschema = dictionary.subschemas.find(section.subschema);
    if (subschema != dictionary.subschemas.end() && !subschema->second.lost_item.empty())
      return subschema->second.lost_item;
    for (const BoundName& bound_name : section.stored_expression.bound_names) {
      if (auto lost = lost_part(dictionary.global, bound_name)) return lost;
    }
  }
  return std::nullopt;
}

}  // namespace preci::schema
