#include "api/service/open_table.h"

#include <algorithm>

#include "base/values/cast.h"
#include "relational/names/resolver.h"

namespace preci::api {
namespace {

std::string underscored(std::string name) {
  std::ranges::replace(name, '-', '_');
  return name;
}

}  // namespace

OpenTable::OpenTable(interfaces::Environment& environment, const std::string& name)
    : session_(environment.session),
      name_(name.find('"') == name.npos ? underscored(name) : name),
      search_path_(environment.settings.search_path()),
      view_chain_{environment.settings.subschema()},
      dictionary_(session_.dictionary()),
      local_(resolve(*dictionary_)),
      identifier_(find_identifier()) {}

schema::LocalRelation OpenTable::resolve(const schema::Dictionary& dictionary) const {
  const schema::Subschema* subschema =
      view_chain_.subschema.empty() ? nullptr : &dictionary.subschema({view_chain_.subschema});
  return relational::Resolver(dictionary, subschema, search_path_).relation(relational::read_name(name_));
}

void OpenTable::refresh() {
  if (session_.has_dictionary(dictionary_)) return;
  const layout::DictionaryPointer present = session_.dictionary();
  schema::LocalRelation fresh = resolve(*present);
  if (fresh.relation->id != relation().id) {
    throw Error(sqlstate::wrong_state, "\"{}\" is now another table than when it was opened", local_.name)
        .hint("Open it again.");
  }
  std::vector<schema::LocalColumn> columns;
  for (const schema::LocalColumn& known : local_.columns) {
    const auto found = std::ranges::find(fresh.columns, known.name, &schema::LocalColumn::name);
    if (found == fresh.columns.end() || found->type != known.type ||
        fresh.relation->attributes[found->position].id != relation().attributes[known.position].id) {
      throw Error(sqlstate::wrong_state, "\"{}\" no longer has the field \"{}\" of type {}", local_.name, known.name,
                  known.type.name())
          .hint("Open it again.");
    }
    columns.push_back(*found);
  }
  fresh.columns = std::move(columns);
  fresh.groups.clear();
  local_ = std::move(fresh);
  dictionary_ = present;
  identifier_ = find_identifier();
}

Columns OpenTable::columns() const {
  Columns all;
  for (const schema::LocalColumn& column : local_.columns) all.push_back({column.name, column.type});
  return all;
}

std::vector<std::uint32_t> OpenTable::find_identifier() const {
  std::vector<std::uint32_t> fields;
  for (const std::size_t position : relation().positions(relation().identifier().attributes)) {
    const auto found = std::ranges::find(local_.columns, position, &schema::LocalColumn::position);
    if (found == local_.columns.end()) return {};
    fields.push_back(found - local_.columns.begin());
  }
  return fields;
}

void OpenTable::show(const Row& stored, Rows& rows) const {
  rows.types.resize(local_.columns.size());
  rows.values.resize(1);
  Row& row = rows.values.front();
  row.resize(local_.columns.size());
  for (std::size_t field = 0; const schema::LocalColumn& column : local_.columns) {
    const Type type = relation().attributes[column.position].type;
    const Value& value = stored[column.position];
    rows.types[field] = column.type;
    if (type == column.type) {
      row[field] = value;
    } else {
      row[field] = cast(value, type, column.type, CastMode::lossless);
    }
    ++field;
  }
}

void OpenTable::check(const Rows& rows, bool are_written) const {
  const auto fits = [&](std::uint32_t field, Type type) {
    return field < local_.columns.size() && local_.columns[field].type == type;
  };
  const bool is_ascending = std::ranges::adjacent_find(rows.fields, std::greater_equal()) == rows.fields.end();
  if (rows.values.empty() || !std::ranges::equal(rows.fields, rows.types, fits) || (are_written && !is_ascending))
    throw Error(sqlstate::protocol_violation, "the values are not those of fields of \"{}\"", local_.name);
  for (const std::uint32_t field : rows.fields) {
    if (are_written && relation().attributes[position(field)].role != schema::Role::ordinary) {
      throw Error(sqlstate::generated_always, "field \"{}\" is one that only the system sets",
                  local_.columns[field].name);
    }
  }
}

void OpenTable::convert_for_storing(std::uint32_t field, Value& value) const {
  const Type shown_type = local_.columns[field].type;
  const Type type = relation().attributes[position(field)].type;
  if (type != shown_type) value = cast(value, shown_type, type, CastMode::lossless);
}

}  // namespace preci::api
