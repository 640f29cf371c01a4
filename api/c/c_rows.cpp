// The C API: describing, getting and setting the fields of a row.

#include <algorithm>
#include <cstring>

#include "api/c/handles.h"
#include "base/support/text.h"
#include "base/text/names.h"
#include "base/values/binary.h"
#include "base/values/cast.h"
#include "interfaces/wire_values.h"

using namespace preci;
using namespace preci::api;

namespace {

constexpr Type bigint{TypeId::bigint};
constexpr Type floating{TypeId::double_precision};

const interfaces::ResultColumn& column_of(const preci_row* row, int field) {
  const Columns& columns = given(row).columns;
  if (field >= 0 && field < std::ssize(columns)) return columns[field];
  throw Error(sqlstate::invalid_column_reference, "there is no field {} in a row of {}, counting from 0", field,
              columns.size());
}

/// Runs `work` on the field's type, in the connection's time zone.
preci_status converting(const preci_row* row, int field, const auto& work) {
  return guarded([&] {
    const auto& [name, type] = column_of(row, field);
    if (type.family() == Family::time || type.id == TypeId::time) row->link->enter();
    try {
      return work(type);
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("field \"{}\"", name));
    }
  });
}

/// `give` gets a value that may be NULL.
preci_status getting(const preci_row* row, int field, const auto& give) {
  return converting(row, field, [&](Type type) {
    if (!row->has_values) throw Error(sqlstate::invalid_cursor_state, "no row has been fetched");
    give(row->values[field], type);
    return row->values[field].is_null() ? PRECI_NULL : PRECI_OK;
  });
}

preci_status setting(preci_row* row, int field, const auto& make) {
  return converting(row, field, [&](Type type) {
    row->values[field] = make(type);
    row->is_set[field] = true;
    row->forms[field] = {};
    return PRECI_OK;
  });
}

/// Between a number of C's and a field. It may round to a scale, as SQL's assignment does, but not to an integer.
Value converted(const Value& value, Type from, Type to) {
  if (from == to) return value;
  if (from.id == TypeId::boolean && to == bigint) return value;
  if (from == bigint && to.id == TypeId::boolean && (value.integer() == 0 || value.integer() == 1)) return value;
  const auto is_convertible = [](Type type) { return type.family() == Family::number || type.is_text(); };
  if (!is_convertible(from) || !is_convertible(to))
    throw Error(sqlstate::type_mismatch, "this value of type {} cannot become {}", from.name(), to.name());
  if (from.is_text()) return cast(value, {}, to);
  if (to.is_text()) return cast(Value(format_value(value, from)), {}, to);
  Value result = cast(value, from, to);
  if (to.is_integer() && !from.is_integer() && !cast_exactly(value, from, to))
    throw Error(sqlstate::invalid_parameter, "{} is not a whole number", format_value(value, from));
  return result;
}

void require_bytes(Type type) {
  if (type.id == TypeId::bytea || type.id == TypeId::uuid) return;
  throw Error(sqlstate::type_mismatch, "a value of type {} is not bytes", type.name());
}

std::string_view given_bytes(const void* bytes, std::size_t size) {
  if (size > max_text_bytes) throw Error(sqlstate::limit_exceeded, "a value may have at most {} bytes", max_text_bytes);
  return size == 0 ? std::string_view("") : std::string_view(&given(static_cast<const char*>(bytes)), size);
}

}  // namespace

preci_row::preci_row(std::shared_ptr<Link> owner, Columns all)
    : link(std::move(owner)),
      columns(std::move(all)),
      values(columns.size()),
      is_set(columns.size()),
      forms(columns.size()) {
  for (const auto& [name, type] : columns) type_names.push_back((type.is_integer() ? type.unlimited() : type).name());
}

void preci_row::exchange(Row& row) {
  if (row.size() != columns.size()) throw Error(sqlstate::protocol_violation, "a row is not as it was described");
  values.swap(row);
  has_values = true;
  is_set.assign(is_set.size(), false);
  for (auto& [text, bytes] : forms) {
    text.reset();
    bytes.reset();
  }
}

void preci_row::list_set_fields(std::vector<std::uint32_t>& fields) const {
  fields.clear();
  for (std::uint32_t field = 0; field < is_set.size(); ++field) {
    if (is_set[field]) fields.push_back(field);
  }
}

void preci_row::copy(const std::vector<std::uint32_t>& fields, Rows& rows) const {
  rows.fields = fields;
  rows.types.resize(fields.size());
  rows.values.resize(1);
  rows.values.front().resize(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    rows.types[i] = columns[fields[i]].type;
    rows.values.front()[i] = values[fields[i]];
  }
}

int preci_field_count(const preci_row* row) {
  return row != nullptr ? static_cast<int>(row->columns.size()) : 0;
}

const char* preci_field_name(const preci_row* row, int field) {
  return guarded([&] {
           column_of(row, field);
           return PRECI_OK;
         }) == PRECI_OK
             ? row->columns[field].name.c_str()
             : nullptr;
}

const char* preci_field_type(const preci_row* row, int field) {
  return preci_field_name(row, field) != nullptr ? row->type_names[field].c_str() : nullptr;
}

int preci_field_number(const preci_row* row, const char* name) {
  int number = -1;
  guarded([&] {
    const Columns& columns = given(row).columns;
    auto found = std::ranges::find(columns, std::string_view(&given(name)), &interfaces::ResultColumn::name);
    if (found == columns.end())
      found = std::ranges::find(columns, canonical_name(given_text(name)), &interfaces::ResultColumn::name);
    if (found != columns.end()) {
      number = static_cast<int>(found - columns.begin());
      return PRECI_OK;
    }
    std::vector<std::string> names;
    for (const interfaces::ResultColumn& column : columns) names.push_back(column.name);
    throw Error(sqlstate::unknown_column, "there is no field \"{}\"", name).hint(suggest(name, names));
  });
  return number;
}

preci_status preci_get_int(const preci_row* row, int field, int64_t* value) {
  return getting(row, field, [&](const Value& held, Type type) {
    given(value) = held.is_null() ? 0 : (type.is_integer() ? held : converted(held, type, bigint)).integer();
  });
}

preci_status preci_get_double(const preci_row* row, int field, double* value) {
  return getting(row, field, [&](const Value& held, Type type) {
    given(value) = held.is_null() ? 0 : converted(held, type, floating).floating();
  });
}

preci_status preci_get_text(const preci_row* row, int field, const char** text, size_t* size) {
  return getting(row, field, [&](const Value& held, Type type) {
    const bool is_as_held = !held.is_null() && type.is_text();
    std::optional<std::string>& form = row->forms[field].first;
    if (!is_as_held && !form) form = held.is_null() ? "" : format_value(held, type);
    const std::string& result = is_as_held ? held.text() : *form;
    given(text) = result.c_str();
    if (size != nullptr) *size = result.size();
  });
}

preci_status preci_get_bytes(const preci_row* row, int field, const void** bytes, size_t* size) {
  return getting(row, field, [&](const Value& held, Type type) {
    require_bytes(type);
    std::optional<std::string>& form = row->forms[field].second;
    if (!form) form = held.is_null() ? "" : unpack_bytes(held.text());
    given(bytes) = form->c_str();
    if (size != nullptr) *size = form->size();
  });
}

preci_status preci_clear(preci_row* row) {
  return guarded([&] {
    Row nulls(preci_field_count(row));
    given(row).exchange(nulls);
    return PRECI_OK;
  });
}

preci_status preci_set_null(preci_row* row, int field) {
  return setting(row, field, [](Type) { return Value(); });
}

preci_status preci_set_int(preci_row* row, int field, int64_t value) {
  return setting(row, field, [&](Type type) { return converted(Value(value), bigint, type); });
}

preci_status preci_set_double(preci_row* row, int field, double value) {
  return setting(row, field, [&](Type type) { return converted(Value(value), floating, type); });
}

preci_status preci_set_text(preci_row* row, int field, const char* text, size_t size) {
  return setting(row, field, [&](Type type) {
    return interfaces::decode_text(given_bytes(text, size == PRECI_TERMINATED ? std::strlen(&given(text)) : size),
                                   type);
  });
}

preci_status preci_set_bytes(preci_row* row, int field, const void* bytes, size_t size) {
  return setting(row, field, [&](Type type) {
    require_bytes(type);
    return interfaces::decode_binary(given_bytes(bytes, size), type);
  });
}
