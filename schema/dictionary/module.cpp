#include "schema/dictionary/module.h"

#include "schema/dictionary/dictionary.h"

namespace preci::schema {
namespace {

std::optional<std::string> lost_part(const GlobalSchema& global, const Meaning& meaning) {
  const SchemaObject object = find_object(global, meaning.object);
  if (!object) return fmt::format("relation \"{}\"", meaning.written);
  for (const Meaning::Column& column : meaning.columns) {
    if (column.is_used && object.relation != nullptr && object.relation->find(column.attribute) == nullptr)
      return fmt::format("column \"{}\" of \"{}\"", column.name, meaning.written);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> lost_item(const Dictionary& dictionary, const Module& module) {
  for (const Section& section : module.sections) {
    const auto subschema = dictionary.subschemas.find(section.subschema);
    if (subschema != dictionary.subschemas.end() && !subschema->second.lost_item.empty())
      return subschema->second.lost_item;
    for (const Meaning& meaning : section.formula.meanings) {
      if (auto lost = lost_part(dictionary.global, meaning)) return lost;
    }
  }
  return std::nullopt;
}

}  // namespace preci::schema
