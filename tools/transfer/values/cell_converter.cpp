#include "tools/transfer/values/cell_converter.h"

#include <algorithm>
#include <charconv>

#include "base/support/text.h"
#include "base/values/cast.h"
#include "tools/transfer/values/csv_cells.h"
#include "tools/transfer/values/spellings.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {
namespace {

/// Reading a numeric would round it to the digits that one can have.
Value exact_numeric(const std::string& plain) {
  constexpr Type numeric{TypeId::numeric};
  Value value = cast(Value(plain), {}, numeric);
  const bool surely_fits = plain.size() <= Decimal::max_digits && plain.find('e') == plain.npos;
  if (surely_fits || significant_digits(format_value(value, numeric)) == significant_digits(plain)) return value;
  throw Error(sqlstate::out_of_range, "\"{}\" needs more than the {} digits that an exact number can have",
              abbreviate(plain), Decimal::max_digits);
}

}  // namespace

Value CellConverter::number(const InputCell& cell, std::string_view text) const {
  if (type.is_integer()) {
    std::int64_t integer = 0;
    const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), integer);
    if (fault == std::errc() && end == text.data() + text.size()) return cast(Value(integer), {TypeId::bigint}, type);
  }
  const std::optional<std::string> plain =
      plain_number(text, cell.kind == InputCell::Kind::number ? '.' : decimal_mark);
  const bool has_digits = std::ranges::any_of(text, is_digit);
  if (type.representation() == Representation::floating && (plain || !has_digits))
    return cast(Value(plain.value_or(std::string(text))), {}, type);
  if (plain) return cast(exact_numeric(*plain), {TypeId::numeric}, type, CastMode::lossless);
  throw Error(sqlstate::invalid_text, "\"{}\" is no number{}", abbreviate(text),
              plain_number(text, decimal_mark == '.' ? ',' : '.') ? " with this column's decimal mark" : "")
      .hint(has_digits || !cell.is_csv()
                ? ""
                : fmt::format("If it stands for no value, give {}.", null_option(abbreviate(text))));
}

Value CellConverter::with_whole_fraction(const Value& value, Type from, std::string_view text) const {
  Value fitted = cast(value, from, type, CastMode::lossless);
  if (type.size == 0 || fitted == value) return fitted;
  throw Error(sqlstate::invalid_datetime, "\"{}\" has a finer fraction of a second than {} can keep", abbreviate(text),
              type.name());
}

Value CellConverter::date(std::string_view text) const {
  constexpr Type timestamp{TypeId::timestamp};
  constexpr Type instant{TypeId::timestamp_with_zone};
  const std::optional<SpeltDate> spelt = SpeltDate::read(text);
  const bool is_compact = text.size() >= 8 && std::ranges::all_of(text.substr(0, 8), is_digit);
  std::optional<std::string> plain;
  if (spelt) {
    plain = spelt->plain(date_order, options_.first_year.value_or(usual_first_year));
  } else if (is_compact) {
    plain = text;
  }
  if (!plain)
    throw Error(sqlstate::invalid_datetime, "\"{}\" is no date{}", abbreviate(text),
                spelt && !spelt->order ? " in this column's order of day and month" : "");
  if (has_ambiguous_zone(*plain)) {
    throw Error(sqlstate::invalid_datetime, "the abbreviation in \"{}\" stands for several time zones",
                abbreviate(text))
        .hint("Write an offset such as +05:30 in its place, or load it into a column of text, as --type can make.");
  }
  if (type.id == instant.id) return with_whole_fraction(cast(Value(*plain), {}, instant), instant, text);
  const Value local = cast(Value(*plain), {}, timestamp);
  if (spelt && has_zone(spelt->time) && type.id == timestamp.id && local != cast(Value(*plain), {}, instant))
    throw Error(sqlstate::invalid_datetime, "\"{}\" has a time zone, which the column cannot keep", abbreviate(text));
  return with_whole_fraction(local, timestamp, text);
}

// SQL would also take "now", and would drop a date or a zone.
Value CellConverter::time_of_day(std::string_view text) const {
  const bool has_short_minutes = text.find(':') != text.npos && !SpeltTime::read(text) && text.size() <= 4;
  if (!is_digit(text.front()) || has_zone(text) || has_short_minutes)
    throw Error(sqlstate::invalid_datetime, "\"{}\" is no plain time of day", abbreviate(text));
  return with_whole_fraction(cast(Value(text), {}, {TypeId::time}), {TypeId::time}, text);
}

Value CellConverter::value(const InputCell& cell) const {
  if (cell.kind == InputCell::Kind::null) return {};
  std::string_view text = cell.text;
  // Only a text could have the apostrophe as its own.
  const bool may_have_guard = cell.is_csv() && (type.is_text() ? options_.is_guarded : !options_.is_raw);
  if (may_have_guard && looks_guarded(text)) text.remove_prefix(1);
  if (type.is_text()) return type.id == TypeId::text ? Value(text) : cast(Value(text), {}, type);
  text = stripped(text);
  if (text.empty() || is_null_word(text, options_)) return {};
  if (type.family() == Family::number) return number(cell, text);
  if (type.family() == Family::time) return date(text);
  return type.id == TypeId::time ? time_of_day(text) : cast(Value(text), {}, type);
}

}  // namespace preci::transfer
