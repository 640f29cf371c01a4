#include "tools/transfer/field.h"

#include <algorithm>
#include <tuple>

#include "base/text.h"
#include "tools/transfer/spellings.h"

namespace preci::transfer {
namespace {

constexpr std::size_t most_integer_digits = 9;
constexpr std::size_t most_bigint_digits = 18;
constexpr std::size_t most_double_digits = 17;
constexpr std::size_t most_exact_double_digits = 15;
constexpr int usual_first_year = 1950;
constexpr Type text_type{TypeId::text};

bool is_valid(std::string_view text, TypeId type) {
  try {
    return cast(Value(text), {}, {type}), true;
  } catch (const Error&) {
    return false;
  }
}

/// Such as 007, +4412, 12E3 or a network address, whose form would be lost.
bool is_more_likely_a_code(std::string_view text) {
  if (text.find('E') != text.npos && text.find_first_not_of("0123456789E") == text.npos) return true;
  if (std::ranges::count(text, '.') == 3 && text.find(',') == text.npos) return true;
  if (text.starts_with('-')) text.remove_prefix(1);
  return (text.starts_with('+') && text.find_first_of(".,") == text.npos) ||
         (text.size() > 1 && text[0] == '0' && is_digit(text[1]));
}

bool is_whole(const std::string& number) {
  const std::size_t point = number.find('.');
  return point == number.npos || number.find('e') != number.npos ||
         number.find_first_not_of('0', point + 1) == number.npos;
}

bool has_zone(std::string_view time) {
  const std::string rest =
      ascii_lower(trim(time.substr(std::min(time.find_first_not_of("0123456789:."), time.size()))));
  return !rest.empty() && rest != "am" && rest != "pm";
}

}  // namespace

void Evidence::add(bool fits_first, bool fits_second, bool differs, std::string_view text, std::uint64_t at) {
  if (fits_first != fits_second) ++only[fits_second ? 1 : 0];
  if (fits_first && fits_second && differs && doubtful.empty())
    std::tie(doubtful, line) = std::pair(abbreviate(text), at);
}

Field::Field(std::string heading, std::optional<Type> type, const Options& options)
    : heading_(std::move(heading)),
      infers_(!type),
      type_(type.value_or(text_type)),
      options_(options),
      may_be_truth_(infers_),
      may_be_time_(infers_),
      may_be_number_(infers_ || type_.family() == Family::number),
      may_be_date_(infers_ || type_.family() == Family::time) {}

void Field::observe(const Cell& cell, std::uint64_t line) {
  if (cell.kind == Cell::Kind::null || (has_values_ && is_only_text())) return;
  const std::string_view text = stripped(cell.text);
  if (text.empty()) return void(has_empty_text_ |= cell.kind == Cell::Kind::quoted);
  const bool is_first = !std::exchange(has_values_, true);
  has_bare_values_ |= cell.kind == Cell::Kind::bare;
  may_be_truth_ =
      may_be_truth_ && cell.kind != Cell::Kind::string && (ascii_lower(text) == "true" || ascii_lower(text) == "false");
  may_be_time_ = may_be_time_ && text.find(':') < 3 && !has_zone(text) && is_valid(text, TypeId::time);
  if (may_be_number_) observe_number(cell, text, line);
  if (may_be_date_) observe_date(text, line);
  if (!is_first && is_only_text())
    why_text_ = fmt::format("as text, since line {} has \"{}\"", line, visible(abbreviate(text)));
}

void Field::observe_size(std::size_t way, const std::string& number) {
  const std::size_t exponent = number.find('e');
  const auto digits = static_cast<std::size_t>(std::ranges::count_if(number.substr(0, exponent), is_digit));
  const TypeId needed =
      exponent != number.npos
          ? (digits <= most_double_digits && is_valid(number, TypeId::double_precision) ? TypeId::double_precision
                                                                                        : TypeId::text)
      : number.find('.') != number.npos ? (digits <= Decimal::max_digits ? TypeId::numeric : TypeId::text)
      : digits <= most_integer_digits   ? TypeId::integer
      : digits <= most_bigint_digits    ? TypeId::bigint
                                        : TypeId::text;
  number_types_[way] = std::max(number_types_[way], needed);
  needs_every_digit_ |= exponent == number.npos && digits > most_exact_double_digits;
  if (needs_every_digit_ && number_types_[way] == TypeId::double_precision) number_types_[way] = TypeId::text;
}

void Field::observe_number(const Cell& cell, std::string_view text, std::uint64_t line) {
  const bool is_json = cell.kind == Cell::Kind::number;
  std::array<std::optional<std::string>, 2> numbers{plain_number(text, '.')};
  numbers[1] = is_json || text.find_first_of(".,") == text.npos ? numbers[0] : plain_number(text, ',');
  for (std::size_t way = 0; way < numbers.size(); ++way) {
    const bool is_barred = !is_json && options_.decimal_mark == (way == 0 ? ',' : '.');
    if (numbers[way] && (is_barred || (!infers_ && type_.is_integer() && !is_whole(*numbers[way]))))
      numbers[way].reset();
    if (numbers[way] && infers_) observe_size(way, *numbers[way]);
  }
  marks_.add(numbers[0].has_value(), numbers[1].has_value(), numbers[0] != numbers[1], text, line);
  if (infers_ && ((!numbers[0] && !numbers[1]) || cell.kind == Cell::Kind::string ||
                  (!is_json && is_more_likely_a_code(text)) || marks_.is_mixed()))
    may_be_number_ = false;
}

void Field::observe_date(std::string_view text, std::uint64_t line) {
  const std::optional<SpeltDate> date = SpeltDate::read(text);
  std::array<std::optional<std::string>, 2> plain;
  for (std::size_t way = 0; date && way < plain.size(); ++way)
    plain[way] = date->plain(options_.date_order.value_or(static_cast<DateOrder>(way)),
                             options_.first_year.value_or(usual_first_year));
  const std::optional<std::string>& either = plain[0] ? plain[0] : plain[1];
  if (!either || (infers_ && !date->time.empty() && !is_valid(*either, TypeId::timestamp_with_zone)))
    return void(may_be_date_ = !infers_);
  orders_.add(plain[0].has_value(), plain[1].has_value(), plain[0] != plain[1], text, line);
  has_only_points_ &= date->has_points || date->order;
  if (date->has_short_year && !short_year_) short_year_.emplace(abbreviate(text), line);
  date_type_ = std::max(date_type_, date->time.empty()     ? TypeId::date
                                    : has_zone(date->time) ? TypeId::timestamp_with_zone
                                                           : TypeId::timestamp);
  if (infers_ && orders_.is_mixed()) may_be_date_ = false;
}

Type Field::inferred_type() const {
  if (!has_values_) return text_type;
  if (may_be_number_) return {number_types_[decimal_mark_ == ',' ? 1 : 0]};
  return {may_be_truth_ ? TypeId::boolean : may_be_date_ ? date_type_ : may_be_time_ ? TypeId::time : TypeId::text};
}

void Field::settle_type(Context& context) {
  // Where values go without quotes, "" is a text. Where all have them, it is how the file says NULL.
  if (infers_ && has_empty_text_ && has_bare_values_ && !is_only_text()) {
    may_be_truth_ = may_be_time_ = may_be_number_ = may_be_date_ = false;
    why_text_ = "as text, since it has an empty one in quotes";
  }
  if (infers_) type_ = inferred_type();
  if (may_be_number_) context.marks.add(marks_);
  if (may_be_date_) context.orders.add(orders_);
}

void Field::fail_doubt(const Context& context, std::uint64_t line, std::string_view reason, std::string hint) const {
  throw Error(sqlstate::invalid_text, "{}, line {}, column \"{}\": {}", context.file, line, abbreviate(heading_),
              reason)
      .hint(std::move(hint));
}

// A point alone is what programs write, this one included. It is in doubt only where spreadsheets use it for thousands.
std::string Field::settle_mark(const Context& context) {
  std::optional<bool> is_comma =
      options_.decimal_mark ? std::optional(options_.decimal_mark == ',') : marks_.favours_second();
  const bool is_own = is_comma.has_value();
  if (!is_own && !context.marks.is_mixed()) is_comma = context.marks.favours_second();
  const bool has_usual_point = marks_.doubtful.find('.') != std::string::npos && !context.suggests_decimal_comma &&
                               (infers_ || !type_.is_integer());
  const bool is_contradicted = has_usual_point && !is_own && context.marks.only[1] > 0;
  if (is_contradicted || (!is_comma && !marks_.doubtful.empty() && !has_usual_point)) {
    fail_doubt(context, marks_.line,
               fmt::format("in \"{}\" the mark could stand for decimals or for thousands", marks_.doubtful),
               "Give --decimal point or --decimal comma.");
  }
  decimal_mark_ = is_comma.value_or(false) ? ',' : '.';
  if (infers_) type_ = inferred_type();
  if (decimal_mark_ == ',' || marks_.only[0] > 0)
    option_ = decimal_mark_ == ',' ? "--decimal comma" : "--decimal point";
  if (options_.decimal_mark || (marks_.doubtful.empty() && marks_.only[1] == 0) || (is_own && decimal_mark_ == '.'))
    return {};
  return decimal_mark_ == ',' ? "with a decimal comma" : "with a decimal point";
}

std::string Field::settle_order(const Context& context) {
  std::optional<bool> is_month_first = orders_.favours_second();
  if (!is_month_first && !context.orders.is_mixed()) is_month_first = context.orders.favours_second();
  if (!is_month_first && !orders_.doubtful.empty() && !has_only_points_) {
    fail_doubt(context, orders_.line, fmt::format("in \"{}\" either number could be the month", orders_.doubtful),
               "Give --dates dmy or --dates mdy.");
  }
  if (short_year_ && !options_.first_year) {
    fail_doubt(context, short_year_->second, fmt::format("\"{}\" does not say its century", short_year_->first),
               fmt::format("Give --years-from {} for {} to {}; and --dates ymd if the year comes first.",
                           usual_first_year, usual_first_year, usual_first_year + 99));
  }
  order_ = options_.date_order.value_or(is_month_first.value_or(false) ? DateOrder::month_first : DateOrder::day_first);
  if (options_.date_order || (orders_.doubtful.empty() && !orders_.favours_second())) return {};
  option_ = order_ == DateOrder::month_first ? "--dates mdy" : "--dates dmy";
  return order_ == DateOrder::month_first ? "with the month first" : "with the day first";
}

std::string Field::settle_spelling(const Context& context) {
  if (has_values_ && may_be_number_) return settle_mark(context);
  return type_.family() == Family::time ? settle_order(context) : why_text_;
}

Value Field::number(const Cell& cell, std::string_view text) const {
  const std::optional<std::string> plain = plain_number(text, cell.kind == Cell::Kind::number ? '.' : decimal_mark_);
  if (type_.representation() == Representation::floating && (plain || std::ranges::none_of(text, is_digit)))
    return cast(Value(plain.value_or(std::string(text))), {}, type_);
  if (!plain) {
    throw Error(sqlstate::invalid_text, "\"{}\" is no number{}", abbreviate(text),
                plain_number(text, decimal_mark_ == '.' ? ',' : '.') ? " with this column's decimal mark" : "")
        .hint(std::ranges::any_of(text, is_digit) ? "" : "If it stands for no value, name it with --null.");
  }
  return cast(cast(Value(*plain), {}, {TypeId::numeric}), {TypeId::numeric}, type_, CastMode::lossless);
}

Value Field::date(std::string_view text) const {
  const std::optional<SpeltDate> spelt = SpeltDate::read(text);
  const bool is_compact = text.size() >= 8 && std::ranges::all_of(text.substr(0, 8), is_digit);
  const auto plain = spelt        ? spelt->plain(order_, options_.first_year.value_or(usual_first_year))
                     : is_compact ? std::optional(std::string(text))
                                  : std::nullopt;
  if (!plain)
    throw Error(sqlstate::invalid_datetime, "\"{}\" is no date{}", abbreviate(text),
                spelt && !spelt->order ? " in this column's order of day and month" : "");
  if (type_.id == TypeId::timestamp_with_zone) return cast(Value(*plain), {}, type_);
  if (spelt && has_zone(spelt->time) && !infers_ && type_.id == TypeId::timestamp &&
      cast(Value(*plain), {}, {TypeId::timestamp}) != cast(Value(*plain), {}, {TypeId::timestamp_with_zone}))
    throw Error(sqlstate::invalid_datetime, "\"{}\" has a time zone, which the column cannot keep", abbreviate(text));
  return cast(cast(Value(*plain), {}, {TypeId::timestamp}), {TypeId::timestamp}, type_, CastMode::lossless);
}

Value Field::value(const Cell& cell) const {
  if (cell.kind == Cell::Kind::null) return {};
  if (type_.is_text()) return cast(Value(cell.text), {}, type_);
  const std::string_view text = stripped(cell.text);
  if (text.empty()) return {};
  if (type_.family() == Family::number) return number(cell, text);
  return type_.family() == Family::time ? date(text) : cast(Value(text), {}, type_);
}

}  // namespace preci::transfer
