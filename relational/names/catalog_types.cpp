#include "relational/names/catalog_types.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/text/names.h"
#include "interfaces/wire_values.h"

namespace preci::relational {
namespace {

constexpr std::pair<TypeId, char> categories[] = {{TypeId::boolean, 'B'},
                                                  {TypeId::smallint, 'N'},
                                                  {TypeId::integer, 'N'},
                                                  {TypeId::bigint, 'N'},
                                                  {TypeId::numeric, 'N'},
                                                  {TypeId::real, 'N'},
                                                  {TypeId::double_precision, 'N'},
                                                  {TypeId::character, 'S'},
                                                  {TypeId::varchar, 'S'},
                                                  {TypeId::text, 'S'},
                                                  {TypeId::date, 'D'},
                                                  {TypeId::timestamp, 'D'},
                                                  {TypeId::timestamp_with_zone, 'D'},
                                                  {TypeId::time, 'D'},
                                                  {TypeId::interval, 'T'},
                                                  {TypeId::bytea, 'U'},
                                                  {TypeId::uuid, 'U'},
                                                  {TypeId::json, 'U'}};

/// Only casts can name these.
std::vector<CatalogType> other_types() {
  return {{18, "char", "\"char\"", 1, 'Z', 0, 1002},
          {19, "name", "name", max_name_bytes + 1, 'S', 0, 1003},
          {22, "int2vector", "int2vector", -1, 'A', 21, 1006},
          {24, "regproc", "regproc", 4, 'N', 0, 1008},
          {26, "oid", "oid", 4, 'N', 0, 1028},
          {2205, "regclass", "regclass", 4, 'N', 0, 2210},
          {2206, "regtype", "regtype", 4, 'N', 0, 2211}};
}

}  // namespace

const std::vector<CatalogType>& catalog_types() {
  static const std::vector<CatalogType> all = [] {
    std::vector<CatalogType> list = other_types();
    for (const auto& [id, category] : categories) {
      const Type type{id};
      list.push_back({type_oid(type), std::string(type.short_name()), type.name(), interfaces::wire_type(type).bytes,
                      category, 0, type_oid(type.array())});
    }
    for (const CatalogType& element : std::vector(list))
      list.push_back({element.array, '_' + element.name, element.shown_name + "[]", -1, 'A', element.oid});
    std::ranges::sort(list, {}, &CatalogType::oid);
    return list;
  }();
  return all;
}

const CatalogType* find_type(std::int64_t oid) {
  const auto found = std::ranges::find(catalog_types(), oid, &CatalogType::oid);
  return found != catalog_types().end() ? &*found : nullptr;
}

const CatalogType* find_type(std::string_view written) {
  std::string name = ascii_lower(trim(written));
  if (name.starts_with("pg_catalog.")) name.erase(0, name.find('.') + 1);
  const bool is_array = name.ends_with("[]");
  while (name.ends_with("[]")) name.resize(name.size() - 2);
  if (const std::size_t open = name.find('('); open != name.npos) name.erase(open, name.find(')', open) - open + 1);
  const auto found = std::ranges::find_if(
      catalog_types(), [&](const CatalogType& type) { return type.name == name || type.shown_name == name; });
  const std::optional<Type> usual = name != "bpchar" ? Type::named(name, {}) : std::nullopt;
  const CatalogType* type = usual ? find_type(type_oid(*usual)) : found != catalog_types().end() ? &*found : nullptr;
  return type != nullptr && is_array ? find_type(type->array) : type;
}

Oid type_oid(Type type) {
  return interfaces::wire_type(type.id == TypeId::unknown ? Type{TypeId::text} : type).oid;
}

std::string format_type(std::int64_t oid, std::optional<std::int32_t> modifier) {
  const CatalogType* found = find_type(oid);
  if (found == nullptr) return oid == 0 ? "-" : "???";
  const Type type = interfaces::type_on_wire(found->oid, modifier.value_or(-1));
  if (type.size > 0) return type.name();
  return type.id == TypeId::character && modifier ? found->name : found->shown_name;
}

}  // namespace preci::relational
