#include "api/c/plugin_output.h"

#include <charconv>

#include "base/support/text.h"

using namespace preci;
using namespace preci::api;

namespace {

constexpr int most_columns = 1664;

/// The reverse of preci_field_type().
Type type_named(const std::string& spelling) {
  std::string name = ascii_lower(spelling);
  std::vector<std::uint32_t> sizes;
  const std::size_t open = name.find('(');
  const std::size_t close = name.find(')', open);
  bool is_sound = true;
  for (std::size_t at = open; close != name.npos && at < close;) {
    const std::size_t end = name.find_first_of(",)", at + 1);
    const std::string_view digits = trim(std::string_view(name).substr(at + 1, end - at - 1));
    const auto [last, fault] = std::from_chars(digits.begin(), digits.end(), sizes.emplace_back());
    is_sound &= fault == std::errc() && last == digits.end();
    at = end;
  }
  if (close != name.npos) name.erase(open, close - open + 1);
  if (const auto type = is_sound ? Type::named(trim(name), sizes) : std::nullopt) return *type;
  throw Error(sqlstate::unknown_object, "type \"{}\" does not exist", abbreviate(spelling));
}

}  // namespace

interfaces::Output& preci_output::user() const {
  if (target == nullptr) throw Error(sqlstate::wrong_state, "a plug-in cannot answer while it describes a text");
  return *target;
}

void preci_output::begin_result(Columns columns) {
  finish();
  if (described && target == nullptr) throw Error(sqlstate::not_supported, "a prepared text can have only one result");
  if (target != nullptr) target->begin_result(columns);
  rows = Batch(types_of(columns));
  described = columns;
  row.emplace(link, std::move(columns));
}

void preci_output::add_row() {
  if (!row) throw Error(sqlstate::wrong_state, "no result has been begun");
  interfaces::Output& output = user();
  rows.append(row->values);
  if (!rows.is_full()) return;
  output.add_rows(rows);
  rows.clear();
}

void preci_output::finish(bool has_failed) {
  if (!std::exchange(row, std::nullopt) || target == nullptr) return;
  if (rows.rows > 0) target->add_rows(rows);
  if (!has_failed) target->end_result("SELECT");
}

preci_status preci_begin_result(preci_output* output, int count, const char* const* names, const char* const* types,
                                preci_row** row) {
  return guarded([&] {
    given(row) = nullptr;
    if (count < 1 || count > most_columns)
      throw Error(sqlstate::too_many_columns, "a result must have from 1 to {} columns", most_columns);
    Columns columns;
    for (int i = 0; i < count; ++i)
      columns.push_back({given_text((&given(names))[i]), type_named(given_text((&given(types))[i]))});
    given(output).begin_result(std::move(columns));
    *row = &*output->row;
    return PRECI_OK;
  });
}

preci_status preci_put_row(preci_output* output) {
  return guarded([&] {
    given(output).add_row();
    return PRECI_OK;
  });
}

preci_status preci_put_line(preci_output* output, const char* line) {
  return guarded([&] {
    given(output).finish();
    output->user().display(given_text(line));
    return PRECI_OK;
  });
}

preci_status preci_put_summary(preci_output* output, const char* summary) {
  return guarded([&] {
    given(output).finish();
    output->user().completed(given_text(summary));
    return PRECI_OK;
  });
}
