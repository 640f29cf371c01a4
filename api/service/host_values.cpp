#include "api/service/host_values.h"

#include "base/support/bytes.h"
#include "base/text/collation.h"
#include "interfaces/wire_values.h"
#include "relational/syntax/quoting.h"
#include "relational/syntax/script.h"

namespace preci::api {
namespace {

using ColumnList = std::span<const interfaces::ResultColumn>;

constexpr std::size_t indicators_at = 4;
constexpr std::size_t names_at = indicators_at + 4 * Descriptor::columns;
constexpr std::size_t types_at = names_at + Descriptor::name_bytes * Descriptor::columns;
constexpr std::size_t values_at = types_at + Descriptor::type_bytes * Descriptor::columns;

template <class Work>
auto naming(const HostVariable& variable, Work work) {
  try {
    return work();
  } catch (Error& misfit) {
    throw std::move(misfit).in(fmt::format("variable {}", variable.name)).at(variable.offset);
  }
}

TypedValue whole_number(std::int64_t number) {
  return {Value(number), {TypeId::bigint}};
}

bool is_negative(const Value& value, Type type) {
  return !value.is_null() && cast(value, type, {TypeId::double_precision}).floating() < 0;
}

std::span<char> entry(std::string& descriptor, std::size_t start, std::size_t width, std::size_t column) {
  return std::span(descriptor).subspan(start + column * width, width);
}

}  // namespace

HostValues::HostValues(const std::vector<HostVariable>& variables) {
  for (const HostVariable& variable : variables) {
    PassedVariable& slot = slots_.emplace_back(PassedVariable{variable, passed_, codasyl::HostCodec(variable.format)});
    if (variable.indicator) slot.indicator.emplace(*variable.indicator);
    if (slot.indicator && slot.indicator->type().family() != Family::number)
      throw Error(sqlstate::type_mismatch, "the indicator of {} must be a number", variable.name).at(variable.offset);
    passed_ += variable.indicator ? 2 : 1;
  }
}

std::vector<Type> HostValues::declared_types() const {
  std::vector<Type> types;
  for (const PassedVariable& slot : slots_) types.push_back(slot.codec.format().is_text() ? Type{} : slot.codec.type());
  return types;
}

Row HostValues::read(std::span<const std::string> passed, std::span<const Type> wanted) const {
  if (wanted.size() != slots_.size())
    throw Error(sqlstate::unknown_parameter, "the statement takes {} values, and is given {}", wanted.size(),
                slots_.size());
  Row row;
  for (const PassedVariable& slot : slots_) {
    row.push_back(naming(slot.variable, [&] {
      if (slot.indicator && is_negative(slot.indicator->read(passed[slot.place + 1]), slot.indicator->type()))
        return Value();
      const Value value = slot.codec.read(passed[slot.place]);
      if (value.is_null()) throw Error(sqlstate::invalid_text, "a number has not been given a value");
      const Type type = wanted[row.size()];
      if (slot.codec.type().id == TypeId::real && type.id == TypeId::numeric)
        return interfaces::decode_text(format_value(value, slot.codec.type()), type);
      return slot.codec.format().is_text() ? interfaces::decode_text(unescape_bytes(value.text()), type)
                                           : cast(value, slot.codec.type(), type);
    }));
  }
  return row;
}

void HostValues::require_room(ColumnList columns) const {
  if (columns.size() != slots_.size()) {
    throw Error(sqlstate::syntax_error, "the result has {} column{}, and INTO has {} variable{}", columns.size(),
                columns.size() == 1 ? "" : "s", slots_.size(), slots_.size() == 1 ? "" : "s");
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Family held = slots_[i].codec.type().family();
    const Family given = columns[i].type.family();
    if (held == Family::text || held == given || (held == Family::number && given == Family::boolean)) continue;
    throw Error(sqlstate::type_mismatch, "column \"{}\" is of type {}, which the variable {} cannot hold",
                columns[i].name, columns[i].type.name(), slots_[i].variable.name)
        .at(slots_[i].variable.offset);
  }
}

bool HostValues::write(const Row& row, ColumnList columns, std::span<std::string> passed) const {
  require_room(columns);
  bool has_cut = false;
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    const PassedVariable& slot = slots_[i];
    naming(slot.variable, [&] {
      if (row[i].is_null() && !slot.indicator)
        throw Error(sqlstate::no_indicator, "a value is NULL, and has no indicator");
      const auto uncut =
          row[i].is_null() ? std::nullopt : slot.codec.write({row[i], columns[i].type}, passed[slot.place]);
      const auto size = static_cast<std::int64_t>(std::min<std::size_t>(uncut.value_or(0), 9999));
      if (slot.indicator) slot.indicator->write(whole_number(row[i].is_null() ? -1 : size), passed[slot.place + 1]);
      has_cut |= uncut.has_value();
    });
  }
  return has_cut;
}

void write_description(const HostFormat& texts, ColumnList columns, std::string& descriptor) {
  if (descriptor.size() < Descriptor::bytes || !texts.is_text())
    throw Error(sqlstate::type_mismatch, "the variable is no SQLDA");
  if (columns.size() > Descriptor::columns)
    throw Error(sqlstate::too_many_columns, "the result has {} columns, and an SQLDA takes {}", columns.size(),
                Descriptor::columns);
  const codasyl::HostCodec codec(texts);
  store(descriptor.data(), static_cast<std::int32_t>(columns.size()));
  for (std::size_t i = 0; i < columns.size(); ++i) {
    codec.write({Value(columns[i].name), {TypeId::text}}, entry(descriptor, names_at, Descriptor::name_bytes, i));
    codec.write(
        {Value((columns[i].type.is_integer() ? columns[i].type.unlimited() : columns[i].type).name()), {TypeId::text}},
        entry(descriptor, types_at, Descriptor::type_bytes, i));
  }
}

bool write_described_row(const HostFormat& texts, const Row& row, ColumnList columns, std::string& descriptor) {
  write_description(texts, columns, descriptor);
  const codasyl::HostCodec codec(texts);
  bool has_cut = false;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const auto uncut = codec.write({row[i], columns[i].type}, entry(descriptor, values_at, Descriptor::value_bytes, i));
    store(entry(descriptor, indicators_at, 4, i).data(),
          row[i].is_null() ? -1 : static_cast<std::int32_t>(uncut.value_or(0)));
    has_cut |= uncut.has_value();
  }
  return has_cut;
}

std::string with_numbered_parameters(std::string_view text) {
  relational::Script script(text);
  const auto statement = script.next();
  if (!statement || script.next()) throw Error(sqlstate::syntax_error, "the text must be one statement");
  const std::string_view words = statement->text;
  std::string result;
  for (std::size_t at = 0, count = 0; at < words.size();) {
    const std::size_t end = relational::opens_quote(words, at) ? relational::quoted_end(words, at) : at + 1;
    result += words[at] == '?' ? fmt::format("${} ", ++count) : std::string(words.substr(at, end - at));
    at = end;
  }
  return result;
}

}  // namespace preci::api
