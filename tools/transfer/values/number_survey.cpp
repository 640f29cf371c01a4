#include "tools/transfer/values/number_survey.h"

#include <algorithm>
#include <charconv>

#include "base/numbers/decimal.h"
#include "tools/transfer/values/spellings.h"

namespace preci::transfer {
namespace {

constexpr std::size_t most_integer_digits = 9;
constexpr std::size_t most_bigint_digits = 18;
constexpr std::size_t most_double_digits = 17;
constexpr std::size_t most_exact_double_digits = 15;

/// Such as 007, +4412, 12E3 or a network address, whose form would be lost.
bool is_surely_a_code(std::string_view text) {
  if (text.find('E') != text.npos && text.find_first_not_of("0123456789E") == text.npos) return true;
  if (std::ranges::count(text, '.') == 3 && text.find(',') == text.npos) return true;
  if (text.starts_with('-') || text.starts_with('(')) text.remove_prefix(1);
  return (text.starts_with('+') && text.find_first_of(".,") == text.npos) ||
         (text.size() > 1 && text[0] == '0' && is_digit(text[1]));
}

bool may_be_a_code(std::string_view text) {
  if (text.find_first_of(".,") != text.npos) return text.ends_with('.');
  const bool is_telephone = text.size() == 11 && text[3] == ' ' && text[7] == ' ';
  const bool is_hexadecimal = text.find('e') != text.npos && text.find_first_of("+-") == text.npos;
  return text.starts_with('(') || text.ends_with('-') || is_telephone || is_hexadecimal;
}

/// Numbers of three digits each, with commas or blanks between them.
bool may_be_a_list(std::string_view text) {
  constexpr std::size_t stride = 4;
  if (text.size() < stride || text.size() % stride != stride - 1) return false;
  for (std::size_t at = 0; at < text.size(); at += stride) {
    if (text[at] == '0' || !std::ranges::all_of(text.substr(at, stride - 1), is_digit)) return false;
    if (at > 0 && text[at - 1] != ',' && text[at - 1] != ' ') return false;
  }
  return true;
}

/// As one does that a program has printed from a double, such as 0.30000000000000004.
bool survives_as_double(std::string_view number) {
  double value = 0;
  std::from_chars(number.data(), number.data() + number.size(), value);
  return significant_digits(fmt::format("{}", value)) == significant_digits(number);
}

TypeId type_for_number(std::string_view number, std::size_t digits) {
  if (number.find('e') != number.npos)
    return digits <= most_double_digits && is_valid(number, TypeId::double_precision) ? TypeId::double_precision
                                                                                      : TypeId::text;
  if (number.find('.') != number.npos) return digits <= Decimal::max_digits ? TypeId::numeric : TypeId::text;
  if (digits <= most_integer_digits) return TypeId::integer;
  return digits <= most_bigint_digits ? TypeId::bigint : TypeId::text;
}

bool keeps_three_decimals(Type type) {
  return type.representation() == Representation::floating || type.size == 0 || type.scale >= 3;
}

}  // namespace

void NumberSurvey::observe_size(std::size_t way, std::string_view number) {
  const std::size_t exponent = number.find('e');
  const std::size_t digits = std::ranges::count_if(number.substr(0, exponent), is_digit);
  types_[way] = std::max(types_[way], type_for_number(number, digits));
  if (!needs_every_digit_ && exponent == number.npos && digits > most_exact_double_digits)
    needs_every_digit_ = !survives_as_double(number);
  if (needs_every_digit_ && types_[way] == TypeId::double_precision) types_[way] = TypeId::text;
}

void NumberSurvey::observe_version(std::string_view text, std::uint64_t line) {
  if (!is_digit(text.front())) return;
  const std::size_t major = text.front() - '0';
  const std::string_view minor = text.substr(1);
  if (minor == ".1" || minor == ".9") with_one_digit_.set(major);
  if (minor != ".10") return;
  with_ten_.set(major);
  version_.note(text, line);
}

void NumberSurvey::observe_grouping(std::string_view text, std::uint64_t line) {
  if (may_be_a_list(text)) {
    list_.note(text, line);
  } else if (text.find_first_not_of("0123456789()+-") != text.npos) {
    has_sure_amount_ = true;
    marks_thousands_ = marks_thousands_ || text.find(' ') != text.npos ||
                       std::ranges::count_if(text, [](char c) { return c == ',' || c == '.'; }) > 1;
  } else if (text.ends_with('-')) {
    range_.note(text, line);
  }
}

const ExampleCell* NumberSurvey::possible_list(char decimal_mark, const FileEvidence& file) const {
  if (has_sure_amount_ || quantity_ != Quantity::unknown) return nullptr;
  if (range_) return &range_;
  const bool has_commas = list_.text.find(',') != list_.text.npos;
  const bool is_settled = file.marks_thousands || (has_commas && (decimal_mark == ',' || options_.decimal_mark));
  return list_ && !is_settled ? &list_ : nullptr;
}

const ExampleCell* NumberSurvey::possible_code() const {
  if ((with_one_digit_ & with_ten_).any() && quantity_ == Quantity::unknown) return &version_;
  return code_ && !has_sure_number_ ? &code_ : nullptr;
}

bool NumberSurvey::observe(const InputCell& cell, std::string_view text, std::uint64_t line) {
  if (!type_ && cell.kind == InputCell::Kind::string) return false;
  if (std::ranges::all_of(text, is_digit)) {
    has_sure_number_ = true;
    has_unmarked_tens_ |= text.size() == 2 || text.size() == 3;
    if (text.size() > most_integer_digits) {
      observe_size(0, text);
      observe_size(1, text);
    }
    return type_ || text.size() == 1 || text.front() != '0';
  }
  const bool is_json = cell.kind == InputCell::Kind::number;
  std::array<std::optional<std::string>, 2> numbers{plain_number(text, '.')};
  numbers[1] = is_json || text.find_first_of(".,") == text.npos ? numbers[0] : plain_number(text, ',');
  if (!is_json && options_.decimal_mark) numbers[*options_.decimal_mark == '.' ? 1 : 0].reset();
  marks_.add(numbers[0].has_value(), numbers[1].has_value(), numbers[0] != numbers[1], text, line);
  if (numbers[0] && numbers[1] && numbers[0] != numbers[1]) {
    doubts_point_ |= text.find('.') != text.npos;
    doubts_comma_ |= text.find(',') != text.npos;
    ++doubtful_values_;
    if (text.ends_with("00")) ++round_values_;
  }
  if (type_) return true;
  for (std::size_t way = 0; way < numbers.size(); ++way) {
    if (numbers[way]) observe_size(way, *numbers[way]);
  }
  if (is_json || !may_be_a_code(text)) has_sure_number_ = true;
  code_.note(text, line);
  if ((!numbers[0] && !numbers[1]) || marks_.is_mixed()) return false;
  if (is_json) return true;
  observe_version(text, line);
  observe_grouping(text, line);
  if (options_.is_export)
    return !is_surely_a_code(text) && text.find_first_not_of("0123456789.e+-") == text.npos && is_digit(text.back());
  const bool is_negative_integer = text.starts_with('-') && std::ranges::all_of(text.substr(1), is_digit);
  return !is_surely_a_code(text) && (topic_ != HeadingTopic::code || is_negative_integer);
}

std::optional<char> NumberSurvey::decimal_mark(const FileEvidence& file) const {
  if (options_.decimal_mark) return options_.decimal_mark;
  if (!marks_.doubtful) return marks_.only[1] > marks_.only[0] ? ',' : '.';
  if (marks_.is_mixed()) return std::nullopt;
  if (marks_.says_first()) return '.';
  if (marks_.says_second()) return ',';
  // Other columns settle it, but not for thousands or a decimal comma where the file's form speaks against that.
  if (file.marks.says_first())
    return doubts_comma_ && file.convention == DecimalConvention::comma ? std::nullopt : std::optional('.');
  if (file.marks.says_second()) {
    const bool fits_form =
        doubts_point_ ? file.convention == DecimalConvention::comma : file.convention != DecimalConvention::point;
    return fits_form ? std::optional(',') : std::nullopt;
  }
  return file.marks.is_mixed() ? std::nullopt : usual_mark(file);
}

/// Among many amounts with thousands, some would be below a thousand or above a million, or else most would be round.
bool NumberSurvey::has_too_many_for_thousands() const {
  constexpr std::uint64_t many_values = 20;
  return doubtful_values_ >= many_values && 2 * round_values_ < doubtful_values_ && !has_unmarked_tens_ &&
         quantity_ != Quantity::whole;
}

/// Where no value in the file says, the column's type and the file's form may, if nothing speaks against them.
std::optional<char> NumberSurvey::usual_mark(const FileEvidence& file) const {
  if (doubts_point_ && doubts_comma_) return std::nullopt;
  if (type_ && type_->is_integer()) {
    if (doubts_point_ != (file.convention == DecimalConvention::comma)) return std::nullopt;
    return doubts_point_ ? ',' : '.';
  }
  if (doubts_comma_ || file.convention == DecimalConvention::comma || file.has_dates_with_points) return std::nullopt;
  if (type_ && keeps_three_decimals(*type_)) return '.';
  const bool has_decimals = file.convention == DecimalConvention::point
                                ? !has_unmarked_tens_ || quantity_ != Quantity::whole
                                : has_too_many_for_thousands();
  return has_decimals ? std::optional('.') : std::nullopt;
}

}  // namespace preci::transfer
